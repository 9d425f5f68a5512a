import type { Labels } from '@taskvisor/base';
import { ANYTHING, BOOLEAN, DURATION, FUNCTION, LABELS, type Rule, SIGNAL, wholeNumber } from '@taskvisor/base';

export interface LoopOptions<S = unknown> {
  /** How many of this loop's async items each agent runs at once. Default 1. */
  concurrency?: number | undefined;
  /** How often to try an item again after a throw or a timeout, with backoff. Default 0. */
  retries?: number | undefined;
  /** For `forEach` and `stream`: once this many items have failed, the loop stops, as after `context.stop()`. */
  maxFailures?: number | undefined;
  /** Milliseconds of running time for one item. It stops even an endless loop. */
  timeout?: number | undefined;
  /** Idle agents run copies of the last slow items, and the first result wins. Not for `onEachNode`. */
  speculate?: boolean | undefined;
  /** Cancels the loop, which then rejects. */
  signal?: AbortSignal | undefined;
  /** Use only these nodes. */
  where?: Labels | undefined;
  /** Sent once to each agent, and read there as `context.shared`. */
  shared?: S;
  /** For `stream`: give outcomes in input order. */
  ordered?: boolean | undefined;
  /** A file on the master's disk that keeps what has succeeded, so that a rerun skips it. For `map`, `forEach` and `stream`. */
  checkpoint?: string | undefined;
  /** Called as outcomes arrive. */
  onProgress?: ((progress: Progress) => void) | undefined;
}

export interface Progress {
  /** Items that have their outcome, failures included. */
  done: number;
  failed: number;
  /** Known from the start for arrays, sets, maps and ranges; otherwise once the input has ended. */
  total?: number;
}

export const LOOP_OPTIONS: Record<keyof LoopOptions, Rule> = {
  concurrency: wholeNumber(1),
  retries: wholeNumber(0),
  maxFailures: wholeNumber(1),
  timeout: DURATION,
  speculate: BOOLEAN,
  signal: SIGNAL,
  where: LABELS,
  shared: ANYTHING,
  ordered: BOOLEAN,
  checkpoint: { accepts: (value) => typeof value === 'string' && value !== '', expected: 'the path of a file' },
  onProgress: FUNCTION,
};
