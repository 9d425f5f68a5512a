export type { Effect, FailureCause } from './effects.js';
export type { AgentLost, Event, Reported } from './events.js';
export { Scheduler } from './scheduler.js';
