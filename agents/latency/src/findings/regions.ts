import { groupBy } from '../summary.js';
import { type Cell, isTimed, noiseOf, type TimedCell } from './cells.js';
import { blend, type PhaseTimes } from './phases.js';
import { isSlower, median, typical } from './statistics.js';

// A region is not called slow for the sake of a few URLs, or when it is quicker on nearly as many.
const LEAST_SHARE_OF_URLS = 1 / 3;
const LEAST_SLOWER_TO_QUICKER = 4;
// Added to each time before the mean, or 2 ms against 8 would weigh as much as 200 against 800.
const FLOOR_MS = 50;

export interface RegionTime {
  region: string;
  typicalMs: number;
  phases: PhaseTimes;
}

/** Regions on equal terms. Over all that it answered, a region would look quick because its slow URLs timed out. */
export interface RegionComparison {
  /** The regions that answered anything. */
  answering: string[];
  /** The URLs that every one of them answered. The times below are of these alone. */
  urls: string[];
  /** Slowest first. Empty if there is no such URL. */
  times: RegionTime[];
  /** The slowest, and any that are about as slow. Empty if none is clearly slower than the quickest. */
  slowest: RegionTime[];
}

export function compareRegions(cells: readonly Cell[]): RegionComparison {
  const timed = cells.filter(isTimed);
  const answering = [...new Set(timed.map(({ place }) => place))];
  const shared = [...groupBy(timed, (cell) => cell.url)].filter(
    ([, own]) => own.length === answering.length && own.every(({ truncated }) => truncated === own[0]?.truncated),
  );
  const sharedCells = shared.flatMap(([, own]) => own);
  const byRegion = groupBy(sharedCells, (cell) => cell.place);
  const times = [...byRegion].map(([region, own]) => timeOf(region, own)).sort((a, b) => b.typicalMs - a.typicalMs);

  const noise = median(sharedCells.map(noiseOf)) / Math.sqrt(shared.length);
  const mediansOf = ({ region }: RegionTime): number[] => byRegion.get(region)?.map((cell) => cell.medianMs) ?? [];
  const slowerUrls = (one: RegionTime, other: RegionTime): number => {
    const otherMs = mediansOf(other);
    return mediansOf(one).filter((ms, at) => isSlower(ms, otherMs[at] as number, 0)).length;
  };
  const isBehind = (slow: RegionTime, quick: RegionTime): boolean => {
    const least = Math.max(LEAST_SHARE_OF_URLS * shared.length, LEAST_SLOWER_TO_QUICKER * slowerUrls(quick, slow));
    return isSlower(slow.typicalMs, quick.typicalMs, noise) && slowerUrls(slow, quick) >= least;
  };
  const behind = times.filter((time) => isBehind(time, times.at(-1) as RegionTime));
  const slowest = behind.filter((time) => !isSlower(behind[0]?.typicalMs ?? 0, time.typicalMs, noise));
  return { answering, urls: shared.map(([url]) => url), times, slowest };
}

function timeOf(region: string, cells: TimedCell[]): RegionTime {
  const typicalMs = typical(cells.map((cell) => cell.medianMs + FLOOR_MS)) - FLOOR_MS;
  const parts = cells.map((cell) => cell.phases);
  return { region, typicalMs, phases: blend(parts, typicalMs) };
}
