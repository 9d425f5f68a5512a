// biome-ignore-all lint/style/noRestrictedImports: the simulation runs these state machines themselves.
export { type AgentLost, type Effect, type Event, type Reported, Scheduler } from '@taskvisor/scheduler';
export { Link, type Message, ResumableTransport, type Transport, VisorError } from '@taskvisor/wire';
