// No machine has 10,000 agents, so these parts are run without them.

export type { NodeInfo } from '@taskvisor/base';
export { type AgentEvents, type Launcher, openCluster, type Store, task } from '@taskvisor/core';
export { type Effect, type Event, Scheduler } from '@taskvisor/scheduler';
export { encode, Link, type Transport } from '@taskvisor/wire';
