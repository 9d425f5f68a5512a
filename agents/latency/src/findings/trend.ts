import { logOf, mean } from './statistics.js';
import type { Point } from './timeline.js';

/** Several series as one, on a day on which any of them was measured. */
export interface TrendPoint {
  day: string;
  /** Null if nothing answered, or nothing that can be compared with the later days. */
  ms: number | null;
  samples: number;
  failures: number;
}

/**
 * One line for several series, such as a region's URLs. It ends at their typical time, or at `endMs`, and goes back
 * from there by how each series differs from itself. So a series that begins, ends or fails does not move it.
 */
export function trendOf(series: readonly (readonly Point[])[], endMs?: number): TrendPoint[] {
  const days = new Map<string, { samples: number; failures: number; members: number[]; logs: number[] }>();
  for (const [member, points] of series.entries()) {
    for (const { day, samples, failures } of points) {
      const own = days.get(day) ?? { samples: 0, failures: 0, members: [], logs: [] };
      own.samples += samples;
      own.failures += failures;
      days.set(day, own);
    }
    for (const { day, medianMs } of comparablePoints(points)) {
      days.get(day)?.members.push(member);
      days.get(day)?.logs.push(logOf(medianMs));
    }
  }
  // How far each series lay above the line on the nearest later day that has it.
  const offsets = new Map<number, number>();
  const newestFirst = [...days].sort(([a], [b]) => (a < b ? 1 : -1));
  const trend = newestFirst.map(([day, { samples, failures, members, logs }]) => {
    const levels = logs.map((log, at) => log - (offsets.get(members[at] as number) ?? Number.NaN));
    let level = mean(levels.filter(Number.isFinite));
    if (offsets.size === 0 && logs.length > 0) level = endMs === undefined ? mean(logs) : logOf(endMs);
    if (Number.isNaN(level)) return { day, ms: null, samples, failures };
    for (const [at, member] of members.entries()) offsets.set(member, (logs[at] as number) - level);
    return { day, ms: Math.exp(level), samples, failures };
  });
  return trend.reverse();
}

export type TimedPoint = Point & { medianMs: number };

/** The days with a time. A body that was cut short is not compared with a whole one, so the latest day decides. */
export function comparablePoints(points: readonly Point[]): TimedPoint[] {
  const timed = points.filter((point): point is TimedPoint => point.medianMs !== null);
  const isCut = timed.at(-1)?.truncated;
  return timed.filter(({ truncated }) => truncated === isCut);
}
