import type { Timeline } from './timeline.js';

/** A day on which the list of URLs was not that of the day before. */
export interface ListChange {
  day: string;
  added: string[];
  removed: string[];
}

/** Newest first. */
export function listChangesOf({ days, today, listed, series }: Timeline): ListChange[] {
  const changes = new Map(days.map((day): [string, ListChange] => [day, { day, added: [], removed: [] }]));
  const dayAfter = new Map(days.map((day, at) => [day, days[at + 1] ?? today]));
  for (const [url, { first, last }] of listed) {
    const isListed = series.has(url);
    if (first !== days[0] && (isListed || first !== today)) changes.get(first)?.added.push(url);
    if (!isListed) changes.get(dayAfter.get(last) as string)?.removed.push(url);
  }
  return [...changes.values()].filter(({ added, removed }) => added.length + removed.length > 0).reverse();
}
