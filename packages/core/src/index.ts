export { addHints } from './agent/hints.js';
export { type Claim, Place, type TakenBack, WATCHDOG_INTERVAL_MS } from './agent/place.js';
export { isAgent, serveAgent } from './agent/serve-agent.js';
export type { Cluster } from './cluster.js';
export { type Agent, agent } from './definitions/agent.js';
export { type Task, type TaskContext, task } from './definitions/task.js';
export { agentEnvironment, pickVariables } from './environment.js';
export { NodesLostError, TaskError } from './errors.js';
export type {
  AgentResult,
  Group,
  Message,
  Messages,
  ReceiveOptions,
  Self,
  SpawnOptions,
  Undelivered,
} from './groups/members.js';
export type { AgentEvents, AgentHandle, Launcher, NodeEvents, SilentNode } from './launcher.js';
export { LEASE_MS } from './lease.js';
export { LOG_LEVELS, type LogLevel, log, setLogLevel } from './log.js';
export type { LoopObserver } from './loops/loop.js';
export type { LoopOptions, Progress } from './loops/loop-options.js';
export type { Items } from './loops/open-input.js';
export type { Failure, LoopResult, Outcome, Success } from './loops/outcome.js';
export { Range, range } from './loops/range.js';
export { countCpus, countMemoryMb, defaultMaxAgents } from './machine.js';
export { FailureTally } from './master/failure-tally.js';
export { openCluster } from './master/open-cluster.js';
export { PLACEMENT, type Placement } from './master/placement.js';
export { mergeSorted } from './merge-sorted.js';
export type { Mesh, MeshEvents, MeshMember } from './mesh.js';
export { type Labels, matches, type NodeInfo, noMatchingNode } from './nodes.js';
export { BOOLEAN, checkOptions, checkValue, LABELS, type Rule, STRINGS, show, wholeNumber } from './option-checks.js';
export type { OutputStream } from './output-stream.js';
export { type AgentExit, explainExit, extendTail, type ProcessExit } from './processes/agent-exit.js';
export { die } from './processes/last-words.js';
export { CHANNEL_FD } from './processes/pipes.js';
export { parseAnswer, type Question } from './processes/questions.js';
export { startWatchdog, takeOverProcess } from './processes/take-over.js';
export { killGroup, type ProcessEvents, WatchedProcess } from './processes/watched-process.js';
export type { Around, CallOptions, ServiceCall } from './services/call-options.js';
export { callSignal } from './services/call-signal.js';
export type { Remote } from './services/remote.js';
export type { StartOptions } from './services/replicas/start.js';
export { type Service, service } from './services/service.js';
export { type DialOptions, dial, hangUp } from './services/sockets/dial.js';
export { type Host, type ListenOptions, listen } from './services/sockets/listen.js';
export type { Cache, CacheOptions } from './state/cache.js';
export type { CacheEntry, CacheStore } from './state/cache-store.js';
export { keepLeases } from './state/lease-keeper.js';
export type { Accepted, DeadItem, Queue, QueueEvent, QueueWait } from './state/queue.js';
export { ID_MEMORY_MS, type Leased, MAX_ATTEMPTS, newHolder, type QueueStore } from './state/queue-store.js';
export { isCleared, SUSPECT_ATTEMPTS, SuspectRule } from './state/queue-suspects.js';
export type { Store, StoreAddress } from './state/store.js';
export { ThreadGate } from './state/thread-gate.js';
export { userFrames, withoutForeignFrames } from './user-frames.js';
