import type { Cell } from './cells.js';

export const DAY_MS = 86_400_000;
/** How far back charts and changes look. Older samples are kept, and not read. */
export const WINDOW_DAYS = 400;
/** For this long, a region that is gone or a change of the list is news. */
export const RECENT_DAYS = 30;

/** What is kept of a cell for each day, so that years can be drawn without their samples. */
export type DayCell = Pick<Cell, 'url' | 'place' | 'samples' | 'failures' | 'medianMs' | 'phases' | 'truncated'>;

/** One URL from one region on one day. */
export interface Point extends Omit<DayCell, 'url' | 'place'> {
  day: string;
}

/** The days up to the latest run, which stands alone for its own day. */
export interface Timeline {
  /** Those with a run, oldest first. */
  days: string[];
  today: string;
  /** By URL, then by region: the days on which it was measured. Only for the URLs of the latest run. */
  series: Map<string, Map<string, Point[]>>;
  /** The first and the last day on which each URL was in the list. */
  listed: Map<string, { first: string; last: string }>;
  /** The last day on which each region measured anything. */
  lastMeasured: Map<string, string>;
}

/** `history` is oldest first. Each day's cells are asked for once, and only if the day is in the window. */
export function timelineOf(
  history: readonly { day: string; cells(): DayCell[] }[],
  today: string,
  latest: readonly DayCell[],
): Timeline {
  const timeline: Timeline = { days: [], today, series: new Map(), listed: new Map(), lastMeasured: new Map() };
  for (const { url } of latest) timeline.series.set(url, new Map());
  for (const { day, cells } of history) {
    if (day > today || daysBetween(day, today) >= WINDOW_DAYS) continue;
    const own = cells();
    notePresence(timeline, day, own);
    if (day < today) addPoints(timeline, day, own);
  }
  notePresence(timeline, today, latest);
  addPoints(timeline, today, latest);
  return timeline;
}

export function daysBetween(earlier: string, later: string): number {
  return Math.round((Date.parse(later) - Date.parse(earlier)) / DAY_MS);
}

function notePresence({ listed, lastMeasured }: Timeline, day: string, cells: readonly DayCell[]): void {
  for (const { url, place, samples } of cells) {
    const span = listed.get(url);
    if (span) span.last = day;
    else listed.set(url, { first: day, last: day });
    if (samples > 0) lastMeasured.set(place, day);
  }
}

function addPoints({ days, series }: Timeline, day: string, cells: readonly DayCell[]): void {
  days.push(day);
  for (const { url, place, samples, failures, medianMs, phases, truncated } of cells) {
    const regions = series.get(url);
    if (regions === undefined || samples === 0) continue;
    if (!regions.has(place)) regions.set(place, []);
    regions.get(place)?.push({ day, samples, failures, medianMs, phases, truncated });
  }
}
