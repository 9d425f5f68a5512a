import { percentile } from '../summary.js';
import { logOf, median, withoutSpikes } from './statistics.js';
import { daysBetween } from './timeline.js';
import type { TimedPoint } from './trend.js';

/** A level is at least this many measured days. */
export const LEAST_DAYS = 3;
const BASELINE_DAYS = 28;
// A step shows within this many days on either side. A drift does not.
const EDGE_DAYS = 5;
const DRIFT_END_DAYS = 10;
// For this long after it ended, a slow spell is told.
const SPELL_NEWS_DAYS = 14;

const LEAST_STEP = Math.log(1.25);
const LEAST_JUMP = Math.log(2);
const LEAST_DIFFERENCE_MS = 20;
// High, since each run tests thousands of series, each at the day that suits a step best.
const STANDARD_ERRORS = 5;
// The standard error of a median, in those of a mean.
const MEDIAN_ERROR = 1.25;

/**
 * How one series left its level. `step`: on one day, and it has stayed. `drift`: little by little. `spell`: it was
 * slower for some days, and is back. `jump`: on the last day or two, too few to know whether it lasts.
 */
export interface Shift {
  kind: 'step' | 'drift' | 'spell' | 'jump';
  /** The days of the old level, and those of the new one or of the spell. */
  before: TimedPoint[];
  after: TimedPoint[];
}

/**
 * The latest shift that noise cannot explain, and any jump since. `noise` is the standard deviation of a day's
 * logarithm, and `latestMs` are the samples of the last point.
 */
export function shiftsOf(points: TimedPoint[], noise: number, latestMs: number[]): Shift[] {
  const lasting = lastingShift(points, noise);
  if (lasting?.kind === 'step' && isUndone(lasting)) return [lasting];
  const settled = lasting?.kind === 'step' ? lasting.after : points;
  return [lasting, jumpOf(settled, noise, latestMs)].filter((shift) => shift !== undefined);
}

/** From the differences between neighbouring days, which a step or an outlier hardly moves. NaN for one day. */
export function dailyNoise(points: TimedPoint[]): number {
  const logs = logsOf(points.slice(-2 * BASELINE_DAYS));
  // The median distance between two draws of a normal distribution is 0.954 standard deviations.
  return median(logs.slice(1).map((log, at) => Math.abs(log - (logs[at] as number)))) / 0.954;
}

/** Whether the last day is nearer to the old level than to the new one. */
export function isUndone({ before, after }: Shift): boolean {
  const last = logOf(after.at(-1)?.medianMs ?? 0);
  return Math.abs(last - levelOf(before)) < Math.abs(last - levelOf(after));
}

function lastingShift(points: TimedPoint[], noise: number): Shift | undefined {
  const step = latestStep(points, withoutSpikes(logsOf(points)), 0, noise);
  if (step === undefined) return driftOf(points, noise);
  const { from, at } = step;
  const [earlier, between, after] = [baseline(points, 0, from), points.slice(from, at), points.slice(at)];
  const isReturn =
    from > 0 && Math.abs(levelOf(after) - levelOf(earlier)) < Math.abs(levelOf(after) - levelOf(between)) / 3;
  if (!isReturn || between.length > BASELINE_DAYS) return { kind: 'step', before: baseline(points, from, at), after };
  const isNews = daysBetween(after[0]?.day ?? '', after.at(-1)?.day ?? '') <= SPELL_NEWS_DAYS;
  if (isNews && levelOf(between) > levelOf(after) && differ(earlier, between, noise))
    return { kind: 'spell', before: earlier, after: between };
  return lastingShift(points.toSpliced(from, at - from), noise);
}

/** Splits where two levels fit best, and prefers a step in the later part. `from` is where the old level began. */
function latestStep(
  points: TimedPoint[],
  smooth: number[],
  from: number,
  noise: number,
): { from: number; at: number } | undefined {
  const rough = bestSplit(smooth, from);
  if (rough === undefined) return undefined;
  const later = latestStep(points, smooth, rough, noise);
  if (later !== undefined) return later;

  const [old, now] = [levelOf(baseline(points, from, rough)), levelOf(points.slice(rough))];
  const isNew = ({ medianMs }: TimedPoint): boolean =>
    Math.abs(logOf(medianMs) - now) < Math.abs(logOf(medianMs) - old);
  // Smoothing can move the edge by a day.
  let at = rough;
  if (!isNew(points[at] as TimedPoint)) at++;
  else if (isNew(points[at - 1] as TimedPoint)) at--;
  const [before, after] = [baseline(points, from, at), points.slice(at)];
  if (Math.min(before.length, after.length) < LEAST_DAYS || !differ(before, after, noise)) return undefined;
  const holds = after.filter(isNew).length >= 0.75 * after.length && before.filter(isNew).length <= before.length / 4;
  const edge = levelOf(after.slice(0, EDGE_DAYS)) - levelOf(before.slice(-EDGE_DAYS));
  return holds && edge / (now - old) > 0.6 ? { from, at } : undefined;
}

/** Where the values from `from` on are best split into two means, by least squares. */
function bestSplit(values: number[], from: number): number | undefined {
  const count = values.length - from;
  const total = values.slice(from).reduce((sum, value) => sum + value, 0);
  // Below this, the gain is rounding.
  let best: { gain: number; at?: number } = { gain: 1e-9 };
  for (let left = 1, sum = 0; left <= count - LEAST_DAYS; left++) {
    sum += values[from + left - 1] as number;
    const gain = (sum - (total * left) / count) ** 2 / (left * (count - left));
    if (left >= LEAST_DAYS && gain > best.gain) best = { gain, at: from + left };
  }
  return best.at;
}

function driftOf(points: TimedPoint[], noise: number): Shift | undefined {
  if (points.length < 2 * DRIFT_END_DAYS) return undefined;
  const [before, after] = [points.slice(0, DRIFT_END_DAYS), points.slice(-DRIFT_END_DAYS)];
  // In a drift, the days between lie between the two ends.
  const share = (levelOf(points) - levelOf(before)) / (levelOf(after) - levelOf(before));
  return differ(before, after, noise) && share > 0.1 && share < 0.9 ? { kind: 'drift', before, after } : undefined;
}

/** Every sample of the latest run must be far out, and well beyond what earlier days have reached now and then. */
function jumpOf(points: TimedPoint[], noise: number, latestMs: number[]): Shift | undefined {
  for (let days = LEAST_DAYS - 1; days > 0; days--) {
    const [before, after] = [baseline(points, 0, Math.max(points.length - days, 0)), points.slice(-days)];
    if (before.length < LEAST_DAYS) continue;
    const level = levelOf(before);
    const sign = Math.sign(levelOf(after) - level);
    const distanceOf = (log: number): number => sign * (log - level);
    const reached = percentile(logsOf(before).map(distanceOf), 0.95) ?? 0;
    const least = Math.max(LEAST_JUMP, reached + LEAST_STEP, STANDARD_ERRORS * noise);
    const isFar = [...logsOf(after), ...latestMs.map(logOf)].every((log) => distanceOf(log) >= least);
    if (isFar && differ(before, after, 0)) return { kind: 'jump', before, after };
  }
  return undefined;
}

function differ(before: TimedPoint[], after: TimedPoint[], noise: number): boolean {
  const [old, now] = [levelOf(before), levelOf(after)];
  const error = MEDIAN_ERROR * noise * Math.sqrt(1 / before.length + 1 / after.length);
  const isLarge = Math.abs(Math.exp(now) - Math.exp(old)) >= LEAST_DIFFERENCE_MS;
  return isLarge && Math.abs(now - old) >= Math.max(LEAST_STEP, STANDARD_ERRORS * error);
}

/** The last days before `to`, and none before `from`. */
export function baseline(points: TimedPoint[], from: number, to: number): TimedPoint[] {
  return points.slice(Math.max(from, to - BASELINE_DAYS), to);
}

function levelOf(points: TimedPoint[]): number {
  return median(logsOf(points));
}

function logsOf(points: TimedPoint[]): number[] {
  return points.map(({ medianMs }) => logOf(medianMs));
}
