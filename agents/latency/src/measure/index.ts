export { withoutCredentials } from './credentials.js';
export { measureUrl } from './measure-url.js';
export { checkMeasureOptions } from './options.js';
export type { MeasureOptions, Phase, Sample } from './sample.js';
