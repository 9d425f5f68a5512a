import type { Row } from './row.js';

/** Some rows in brief. Times are of `totalMs`, over the successes alone, and null if there were none. */
export interface Summary {
  samples: number;
  failures: number;
  medianMs: number | null;
  p95Ms: number | null;
}

export function summarize(rows: readonly Pick<Row, 'ok' | 'totalMs'>[]): Summary {
  const successes = rows.filter((row) => row.ok);
  const times = successes.flatMap(({ totalMs }) => totalMs ?? []);
  return {
    samples: rows.length,
    failures: rows.length - successes.length,
    medianMs: percentile(times, 0.5),
    p95Ms: percentile(times, 0.95),
  };
}

/** Interpolates between neighbours, as a spreadsheet's PERCENTILE does. */
export function percentile(values: readonly number[], share: number): number | null {
  if (values.length === 0) return null;
  const sorted = values.toSorted((a, b) => a - b);
  const place = share * (sorted.length - 1);
  const below = sorted[Math.floor(place)] as number;
  const above = sorted[Math.ceil(place)] as number;
  return Math.round((below + (above - below) * (place % 1)) * 1000) / 1000;
}

/** Groups in the order in which their keys first appear. */
export function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
