import type { Sample } from './measure/sample.js';

/** A sample, and where and in which round it was taken. */
export interface Row extends Sample {
  region: string;
  /** Null if no node of the region could take it. */
  node: string | null;
  /** From 1. */
  round: number;
}

/** The columns of every result file, in order. They are the first version of its format. */
export const COLUMNS = [
  'time',
  'url',
  'region',
  'node',
  'round',
  'ok',
  'status',
  'ip',
  'finalUrl',
  'redirects',
  'redirectMs',
  'dnsMs',
  'connectMs',
  'tlsMs',
  'waitMs',
  'downloadMs',
  'totalMs',
  'ttfbMs',
  'bytes',
  'truncated',
  'certExpires',
  'error',
  'errorPhase',
] as const satisfies readonly (keyof Row)[];
