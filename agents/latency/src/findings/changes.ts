import { groupBy } from '../summary.js';
import { type Cell, isTimed, timesOf } from './cells.js';
import { blend, PHASES, type PhaseTimes, phaseOfDifference } from './phases.js';
import { baseline, dailyNoise, isUndone, LEAST_DAYS, type Shift, shiftsOf } from './shifts.js';
import { median, typical } from './statistics.js';
import { daysBetween, RECENT_DAYS, type Timeline } from './timeline.js';
import { comparablePoints, type TimedPoint } from './trend.js';

// Noise can put the same step on another day in another region.
const SAME_STEP_DAYS = 3;
// From this many URLs on, the same change is told once for all of them.
const LEAST_URLS_TOGETHER = 3;

/** A shift of some URLs, each from all of `places`. Each time is compared only with itself on earlier days. */
export interface Change {
  kind: Shift['kind'];
  urls: string[];
  places: string[];
  /** Whether those are all the regions that can tell. */
  isEverywhere: boolean;
  /** The last measured day of the old level, and the first of the new. For a drift: the two ends. */
  lastBefore: string;
  since: string;
  /** The last day of a spell. */
  until: string;
  beforeMs: number;
  afterMs: number;
  /** What most of the difference goes on. */
  activity: string | undefined;
  /** The time of the latest run, if a step seems undone in it. */
  undoneMs: number | undefined;
}

/** A change as it is told once, with the change of each of its URLs. */
export type JointChange = Change & { parts: Change[] };

interface Series {
  cell: Cell;
  points: TimedPoint[];
}

type Found = Series & Shift;

/** Recent ones first, and of those the largest. Undefined if nothing has enough days to tell a change from noise. */
export function changesOf(cells: readonly Cell[], timeline: Timeline): JointChange[] | undefined {
  const all = cells
    .filter(isTimed)
    .map((cell) => ({ cell, points: comparablePoints(timeline.series.get(cell.url)?.get(cell.place) ?? []) }))
    .filter(({ points }) => points.length > LEAST_DAYS);
  if (all.length === 0) return undefined;
  // A few days can look calm by chance, so no series counts as calmer than the usual one.
  const usualNoise = median(all.map(({ points }) => dailyNoise(points)));
  const byUrl = groupBy(all, ({ cell }) => cell.url);
  const changeOf = (found: Found[]): Change => describe(found, byUrl);

  const ofOneUrl = [...byUrl.values()].flatMap((series) => {
    const found = series.flatMap(({ cell, points }) => {
      const shifts = shiftsOf(points, Math.max(usualNoise, dailyNoise(points)), timesOf(cell));
      return shifts.map((shift) => ({ cell, points, ...shift }));
    });
    return alike(found, (one) => one).map((group) => [...group, ...followers(group, series, found)]);
  });
  const byPlaces = groupBy(ofOneUrl, (group) => JSON.stringify(group.map(({ cell }) => cell.place).sort()));
  const changes = [...byPlaces.values()]
    .flatMap((groups) => alike(groups, (group) => group[0] as Found))
    .flatMap((groups) => (groups.length >= LEAST_URLS_TOGETHER ? [groups] : groups.map((group) => [group])))
    .map((groups) => ({ ...changeOf(groups.flat()), parts: groups.map(changeOf) }));

  const isRecent = ({ since }: Change): number => Number(daysBetween(since, timeline.today) <= RECENT_DAYS);
  const lasts = ({ kind }: Change): number => Number(kind === 'step' || kind === 'drift');
  const sizeOf = ({ urls, places, beforeMs, afterMs }: Change): number =>
    Math.abs(afterMs - beforeMs) * urls.length * places.length;
  return changes.sort((a, b) => isRecent(b) - isRecent(a) || lasts(b) - lasts(a) || sizeOf(b) - sizeOf(a));
}

/** Whether the latest run shows it. */
export function stillHolds({ kind, undoneMs }: Change): boolean {
  return kind !== 'spell' && undoneMs === undefined;
}

/** URLs that answer every time again, from regions where none of the samples of their day before did. */
export function recoveriesOf(cells: readonly Cell[], { series }: Timeline): { url: string; places: string[] }[] {
  const recovered = cells.filter(
    ({ url, place, samples, failures }) =>
      samples > 0 && failures === 0 && series.get(url)?.get(place)?.at(-2)?.medianMs === null,
  );
  return [...groupBy(recovered, (cell) => cell.url)].map(([url, own]) => ({
    url,
    places: own.map(({ place }) => place),
  }));
}

/** Groups shifts of one kind, one direction and about one day. */
function alike<T>(items: T[], shiftIn: (item: T) => Shift): T[][] {
  const keyOf = (item: T): string => `${shiftIn(item).kind} ${differenceMs(shiftIn(item)) > 0}`;
  const startOf = (item: T): string => shiftIn(item).after[0]?.day ?? '';
  return [...groupBy(items, keyOf).values()].flatMap((own) => {
    const groups: T[][] = [];
    for (const item of own.sort((a, b) => daysBetween(startOf(b), startOf(a)))) {
      const group = groups.at(-1);
      if (group && daysBetween(startOf(group[0] as T), startOf(item)) <= SAME_STEP_DAYS) group.push(item);
      else groups.push([item]);
    }
    return groups;
  });
}

/**
 * The URL's other regions that moved by about as much on that day. A delay that triples a near region's time is
 * within a far one's noise, and the change would seem to be the near region's alone.
 */
function followers(group: Found[], series: Series[], found: Found[]): Found[] {
  const [{ kind, after }] = group as [Found];
  if (kind === 'spell' || kind === 'drift') return [];
  const stepMs = median(group.map(differenceMs));
  return series.flatMap(({ cell, points }) => {
    const at = points.findIndex(({ day }) => day >= (after[0]?.day ?? ''));
    if (at < LEAST_DAYS || found.some((one) => one.cell === cell && one.kind === kind)) return [];
    const shift = { kind, before: baseline(points, 0, at), after: points.slice(at) };
    return differenceMs(shift) / stepMs >= 0.6 ? { cell, points, ...shift } : [];
  });
}

function describe(found: Found[], byUrl: Map<string, Series[]>): Change {
  const [{ kind }] = found as [Found];
  const urls = [...new Set(found.map(({ cell }) => cell.url))];
  const middleDay = (dayOf: (one: Found) => TimedPoint | undefined): string =>
    found.map((one) => dayOf(one)?.day ?? '').sort()[found.length >> 1] as string;
  const [before, after] = [levelOf(found.map((one) => one.before)), levelOf(found.map((one) => one.after))];
  const [slow, quick] = after.ms > before.ms ? [after, before] : [before, after];
  const undone = kind === 'step' && found.every(isUndone);
  return {
    kind,
    urls,
    places: [...new Set(found.map(({ cell }) => cell.place))],
    isEverywhere: found.length === urls.reduce((sum, url) => sum + (byUrl.get(url)?.length ?? 0), 0),
    lastBefore: middleDay((one) => one.before.at(kind === 'drift' ? 0 : -1)),
    since: middleDay((one) => one.after[0]),
    until: middleDay((one) => one.after.at(-1)),
    beforeMs: before.ms,
    afterMs: after.ms,
    activity: phaseOfDifference(slow.phases, quick.phases)?.activity,
    undoneMs: undone ? typical(found.map(({ cell }) => cell.medianMs ?? 0)) : undefined,
  };
}

function levelOf(stretches: TimedPoint[][]): { ms: number; phases: PhaseTimes } {
  const ms = typical(stretches.map(medianMsOf));
  const parts = stretches.map((points) => PHASES.map((_, at) => median(points.map(({ phases }) => phases[at] ?? 0))));
  return { ms, phases: blend(parts, ms) };
}

function differenceMs({ before, after }: Shift): number {
  return medianMsOf(after) - medianMsOf(before);
}

function medianMsOf(points: TimedPoint[]): number {
  return median(points.map(({ medianMs }) => medianMs));
}
