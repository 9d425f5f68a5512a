export { AwakeTimeout } from './awake-timeout.js';
export { startAwakeTimer, waitAtMost } from './awake-timer.js';
export { abortError, closedError } from './common-errors.js';
export type { ErrorCode } from './error-codes.js';
export { Fifo } from './fifo.js';
export { internalMarkOf, isHelperHandle, markInternal, openHelperThread, openInternal } from './internal-mark.js';
export { LeanMap, LeanSet } from './lean-map.js';
export { LEASE_MS, RENEW_MS } from './lease.js';
export { LOG_LEVELS, type LogLevel, log, setLogLevel } from './log.js';
export { activeHandles, handleOfStream } from './node-handles.js';
export { type Labels, matches, type NodeInfo, noMatchingNode } from './nodes.js';
export {
  ANYTHING,
  BOOLEAN,
  checkOptions,
  checkValue,
  DURATION,
  FUNCTION,
  isRecord,
  LABELS,
  type Rule,
  SIGNAL,
  STRINGS,
  show,
  wholeNumber,
} from './option-checks.js';
export type { OutputStream } from './output-stream.js';
export { type Platform, platformName } from './platform.js';
export { isRunning, pidSpace } from './process-ids.js';
export { onAbort } from './signals.js';
export { VisorError } from './visor-error.js';
