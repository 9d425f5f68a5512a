import { format } from 'node:util';

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;

export type LogLevel = (typeof LOG_LEVELS)[number];

// One for each thread, since programs import `log` and call it from anywhere.
let threshold: LogLevel = 'info';

/** Writes to the master's stderr from anywhere, like `console.error`, unless the level is below `logLevel`. */
export const log = {
  debug: (...values: unknown[]): void => write('debug', values),
  info: (...values: unknown[]): void => write('info', values),
  warn: (...values: unknown[]): void => write('warn', values),
  error: (...values: unknown[]): void => write('error', values),
};

export function setLogLevel(level: LogLevel): void {
  threshold = level;
}

function write(level: LogLevel, values: unknown[]): void {
  if (LOG_LEVELS.indexOf(level) >= LOG_LEVELS.indexOf(threshold)) console.error('%s: %s', level, format(...values));
}
