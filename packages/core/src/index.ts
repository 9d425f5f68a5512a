export { VisorError } from '@taskvisor/wire';
export type { AgentHost } from './agent/agent-host.js';
export { type Claim, type Culprit, Place, type TakenBack, WATCHDOG_INTERVAL_MS } from './agent/place.js';
export { agentEnvironment, pickVariables } from './environment.js';
export type { AgentEvents, AgentExit, AgentHandle, Launcher, NodeEvents, OutputStream } from './launcher.js';
export { countCpus, countMemoryMb, defaultMaxAgents } from './machine.js';
export { type Labels, matches, type NodeInfo, noMatchingNode } from './nodes.js';
