import type { Row } from '../row.js';
import { groupBy, percentile, type Summary, summarize } from '../summary.js';
import { wasMeasured } from './measured.js';
import { type PhaseTimes, phasesOf } from './phases.js';
import { logOf } from './statistics.js';

// Right for three samples of a normal distribution, and on the safe side for more.
const NOISE_PER_QUARTILE = 5.5;

/** The rows of one URL from one place. `samples` and `failures` count only what was measured. */
export interface Cell extends Summary {
  url: string;
  /** The region, or `region/node`. */
  place: string;
  rows: Row[];
  /** Rows that the place could not take. */
  unmeasured: number;
  /** They add up to the median. Empty if there is none. */
  phases: PhaseTimes;
  /** Whether `--max-bytes` cut a body short, so that the time is not to the last byte. */
  truncated: boolean;
}

/** A cell with at least one success. */
export type TimedCell = Cell & { medianMs: number };

/** In the order in which they first appear. */
export function cellsOf(rows: readonly Row[], eachNode = false): Cell[] {
  const placeOf = ({ region, node }: Row): string => (eachNode && node !== null ? `${region}/${node}` : region);
  return [...groupBy(rows, (row) => `${row.url}\n${placeOf(row)}`).values()].map((own) => {
    const [first] = own as [Row];
    const summary = summarize(own.filter(wasMeasured));
    const successes = own.filter((row) => row.ok);
    return {
      url: first.url,
      place: placeOf(first),
      rows: own,
      ...summary,
      unmeasured: own.length - summary.samples,
      phases: summary.medianMs === null ? [] : phasesOf(successes, summary.medianMs),
      truncated: successes.some((row) => row.truncated),
    };
  });
}

export function isTimed(cell: Cell): cell is TimedCell {
  return cell.medianMs !== null;
}

export function timesOf({ rows }: Cell): number[] {
  return rows.flatMap(({ ok, totalMs }) => (ok && totalMs !== null ? totalMs : []));
}

/**
 * About the standard error of the logarithm of the median. It goes by the nearer quartile, since one wild sample of
 * three, such as a first lookup of the name, leaves the median as sure as it was.
 */
export function noiseOf(cell: TimedCell): number {
  const logs = timesOf(cell).map(logOf);
  const [low = 0, middle = 0, high = 0] = [0.25, 0.5, 0.75].map((share) => percentile(logs, share) ?? 0);
  return (NOISE_PER_QUARTILE * Math.min(middle - low, high - middle)) / Math.sqrt(logs.length);
}
