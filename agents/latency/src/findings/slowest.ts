import { groupBy } from '../summary.js';
import { type Cell, isTimed, noiseOf, type TimedCell } from './cells.js';
import { blend, type PhaseTime, phaseOfDifference } from './phases.js';
import { isSlower, median } from './statistics.js';

// However the samples scatter, times that are over a quarter apart are not called about the same.
const MAX_NOISE = 0.045;

/** One URL, by the region from which it is slowest. */
export interface SlowUrl {
  worst: TimedCell;
  /** The regions from which it is about as slow, that one among them. */
  places: string[];
  /** The regions from which it is clearly quicker, if any: their range, and where the difference lies. */
  elsewhere: { places: string[]; fromMs: number; toMs: number; phase: PhaseTime | undefined } | undefined;
}

export interface Slowest {
  /** Every URL that answered, slowest first. */
  urls: SlowUrl[];
  /** The range of all medians, if there are several URLs and no median stands out. */
  level: { fromMs: number; toMs: number } | undefined;
}

export function slowestOf(cells: readonly Cell[]): Slowest {
  const timed = cells.filter(isTimed).sort((a, b) => b.medianMs - a.medianMs);
  const urls = [...groupBy(timed, (cell) => cell.url).values()].map(slowUrl);
  const { fromMs, toMs } = rangeOf(timed);
  const isLevel = urls.length > 1 && !isSlower(toMs, fromMs, 0);
  return { urls, level: isLevel ? { fromMs, toMs } : undefined };
}

function slowUrl(cells: TimedCell[]): SlowUrl {
  const [worst] = cells as [TimedCell];
  const noise = Math.min(median(cells.map(noiseOf)), MAX_NOISE);
  const comparable = cells.filter(({ truncated }) => truncated === worst.truncated);
  const quicker = comparable.filter(({ medianMs }) => isSlower(worst.medianMs, medianMs, noise));
  const places = comparable.filter((cell) => !quicker.includes(cell)).map(({ place }) => place);
  if (quicker.length === 0) return { worst, places, elsewhere: undefined };
  const medianMs = median(quicker.map((cell) => cell.medianMs));
  const phases = blend(
    quicker.map((cell) => cell.phases),
    medianMs,
  );
  const phase = phaseOfDifference(worst.phases, phases);
  return { worst, places, elsewhere: { places: quicker.map(({ place }) => place), ...rangeOf(quicker), phase } };
}

/** Of cells that come slowest first. */
function rangeOf(cells: TimedCell[]): { fromMs: number; toMs: number } {
  return { fromMs: cells.at(-1)?.medianMs ?? 0, toMs: cells[0]?.medianMs ?? 0 };
}
