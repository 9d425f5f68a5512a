export { type LatencyOptions, runLatency } from './run/latency.js';
export { every, parseCron } from './run/schedule.js';
