export type { Effect, FailureCause } from './effects.js';
export type { AgentLost, Event, LoopSpec, Reported } from './events.js';
export { Fifo } from './fifo.js';
export { LeanMap, LeanSet } from './lean-map.js';
export { Scheduler } from './scheduler.js';
export { MAX_DEATHS, SLOTS } from './state.js';
