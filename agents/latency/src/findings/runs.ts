import type { Row } from '../row.js';
import { groupBy } from '../summary.js';

// The samples of a run follow each other closely. This much lies between two only if the machine slept.
const MAX_PAUSE_MS = 6 * 3_600_000;

/** Samples that were taken together. A run counts whole for the UTC day on which it began. */
export interface Run {
  /** As `2026-01-31`. */
  day: string;
  /** When its first and its last sample began. */
  start: string;
  end: string;
  rows: Row[];
}

/** Oldest first. The rows of each keep their order. */
export function runsOf(rows: readonly Row[]): Run[] {
  const runs: Run[] = [];
  const runAt = new Map<string, Run>();
  for (const time of [...groupBy(rows, (row) => row.time).keys()].sort()) {
    let run = runs.at(-1);
    if (run === undefined || Date.parse(time) - Date.parse(run.end) > MAX_PAUSE_MS) {
      run = { day: time.slice(0, 10), start: time, end: time, rows: [] };
      runs.push(run);
    }
    run.end = time;
    runAt.set(time, run);
  }
  for (const row of rows) runAt.get(row.time)?.rows.push(row);
  return runs;
}
