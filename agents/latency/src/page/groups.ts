import type { ErrorCode } from 'taskvisor';
import type { Row } from '../row.js';
import { groupBy, type Summary, summarize } from '../summary.js';

/** The rows of one URL or one region. */
export interface Group extends Summary {
  name: string;
  rows: Row[];
}

/** Slowest first, and those with no success last. */
export function groupsOf(rows: Row[], column: 'url' | 'region'): Group[] {
  return [...groupBy(rows, (row) => row[column])]
    .map(([name, own]) => ({ name, rows: own, ...summarize(own) }))
    .sort((a, b) => (b.medianMs ?? -1) - (a.medianMs ?? -1));
}

/** Whether the region or node was gone, so that the row says nothing of the site. */
export function isDown(row: Row): boolean {
  return row.error === ('REGION_DOWN' satisfies ErrorCode) || row.error === ('NODE_DOWN' satisfies ErrorCode);
}

export function byName(a: string, b: string): number {
  return a.localeCompare(b, 'en', { numeric: true });
}
