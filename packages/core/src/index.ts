export type { AgentHost } from './agent/agent-host.js';
export { addHints } from './agent/hints.js';
export type { Cluster } from './compose/cluster.js';
export { openCluster } from './compose/open-cluster.js';
export { isAgent, serveAgent, startAgent } from './compose/serve-agent.js';
export { type Agent, agent } from './definitions/agent.js';
export { NodesLostError, TaskError } from './definitions/loop-errors.js';
export type {
  AgentResult,
  Group,
  Message,
  Messages,
  ReceiveOptions,
  Self,
  SpawnOptions,
  Undelivered,
} from './definitions/members.js';
export type { Failure, LoopResult, Outcome, Success } from './definitions/outcome.js';
export { PLACEMENT, type Placement } from './definitions/placement.js';
export { type Service, service } from './definitions/service.js';
export { type Task, type TaskContext, task } from './definitions/task.js';
export { FailureTally } from './job/failure-tally.js';
export { Job } from './job/job.js';
export { userFrames, withoutForeignFrames } from './job/user-frames.js';
export type { LoopObserver } from './loops/loop.js';
export type { LoopOptions, Progress } from './loops/loop-options.js';
export { mergeSorted } from './loops/merge-sorted.js';
export type { Items } from './loops/open-input.js';
export { Range, range } from './loops/range.js';
export type { AgentEvents, AgentHandle, Launcher, NodeEvents, SilentNode } from './protocol/launcher.js';
export type { Mesh, MeshEvents, MeshMember } from './protocol/mesh.js';
export type { Around, CallOptions, ServiceCall } from './rpc/call-options.js';
export { callSignal } from './rpc/call-signal.js';
export type { Remote } from './rpc/remote.js';
export { type DialOptions, dial, hangUp } from './rpc/sockets/dial.js';
export { type Host, type ListenOptions, listen } from './rpc/sockets/listen.js';
export type { StartOptions } from './services/start.js';
export type { Cache, CacheOptions } from './state/cache.js';
export type { CacheEntry, CacheStore } from './state/cache-store.js';
export { keepLeases } from './state/lease-keeper.js';
export type { Accepted, DeadItem, Queue, QueueEvent, QueueWait } from './state/queue.js';
export { ID_MEMORY_MS, type Leased, MAX_ATTEMPTS, newHolder, type QueueStore } from './state/queue-store.js';
export { isCleared, SUSPECT_ATTEMPTS, SuspectRule } from './state/queue-suspects.js';
export type { OpenStore, Store, StoreAddress } from './state/store.js';
export { StoreUse } from './state/store-use.js';
export { ThreadGate } from './state/thread-gate.js';
