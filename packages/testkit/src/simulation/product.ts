// The simulation runs these state machines themselves.

export { VisorError } from '@taskvisor/base';
export { type AgentLost, type Effect, type Event, type Reported, Scheduler } from '@taskvisor/scheduler';
export { Link, type LinkMessage, ResumableTransport, type Transport } from '@taskvisor/wire';
