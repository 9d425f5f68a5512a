export type { Effect, FailureCause } from './effects.js';
export type { AgentLost, Event, Reported } from './events.js';
export { Fifo } from './fifo.js';
export { LeanMap, LeanSet } from './lean-map.js';
export { Scheduler } from './scheduler.js';
