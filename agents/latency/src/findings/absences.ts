import { groupBy } from '../summary.js';
import type { Cell } from './cells.js';
import { wasMeasured } from './measured.js';
import { daysBetween, RECENT_DAYS, type Timeline } from './timeline.js';

/** A region that did not take all of its samples. */
export interface Absence {
  region: string;
  /** Both are 0 for a region that earlier runs had, and this one did not ask. */
  missed: number;
  taken: number;
  /** The errors of the missed rows. */
  codes: string[];
  /** The last day on which it measured, if it took nothing in this run. */
  lastMeasured: string | undefined;
}

export function absencesOf(cells: readonly Cell[], timeline?: Timeline): Absence[] {
  const byRegion = groupBy(cells, (cell) => cell.place);
  const absences = [...byRegion].flatMap(([region, own]): Absence[] => {
    const missed = own.flatMap(({ rows }) => rows.filter((row) => !wasMeasured(row)));
    if (missed.length === 0) return [];
    const taken = own.reduce((sum, { samples }) => sum + samples, 0);
    const codes = [...new Set(missed.map(({ error }) => error as string))];
    const lastMeasured = taken === 0 ? timeline?.lastMeasured.get(region) : undefined;
    return [{ region, missed: missed.length, taken, codes, lastMeasured }];
  });
  if (timeline === undefined) return absences;
  // The day before counts however long ago it was, for a report that is made once a quarter.
  const isNews = (day: string): boolean =>
    daysBetween(day, timeline.today) <= RECENT_DAYS || day === timeline.days.at(-2);
  for (const [region, lastMeasured] of timeline.lastMeasured) {
    if (byRegion.has(region) || !isNews(lastMeasured)) continue;
    absences.push({ region, missed: 0, taken: 0, codes: [], lastMeasured });
  }
  return absences;
}
