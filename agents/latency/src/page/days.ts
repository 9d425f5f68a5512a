import { deflateSync, inflateSync } from 'node:zlib';
import { cellsOf } from '../findings/cells.js';
import type { Run } from '../findings/runs.js';
import type { DayCell } from '../findings/timeline.js';
import { COLUMNS, type Row } from '../row.js';
import { groupBy } from '../summary.js';

const CELL_COLUMNS = ['url', 'place', 'samples', 'failures', 'medianMs', 'phases', 'truncated'] as const;

/** The runs that began on one UTC day. Each table is JSON with an array for each column, deflated, in base64. */
export interface Day {
  /** As `2026-01-31`. */
  day: string;
  samples: number;
  /** A table of every sample. */
  packed: string;
  /** A table with a row for each URL and region, so that a run can draw years without unpacking their samples. */
  cells: string;
}

/** Oldest first. Only the days of the runs are unpacked. */
export function withRuns(days: Day[], runs: Run[]): Day[] {
  const byDay = new Map(days.map((day) => [day.day, day]));
  for (const [day, own] of groupBy(runs, (run) => run.day)) {
    const earlier = byDay.get(day);
    const rows = (earlier ? rowsOf(earlier) : []).concat(own.flatMap((run) => run.rows));
    byDay.set(day, { day, samples: rows.length, packed: pack(rows, COLUMNS), cells: packCells(rows) });
  }
  return [...byDay.values()].sort((a, b) => (a.day < b.day ? -1 : 1));
}

/** Version 1 had no `cells`. Its samples stay as they were packed, and where `readHistory` left them. */
export function upgraded(old: Omit<Day, 'cells'> | Day): Day {
  if ('cells' in old) return old;
  return {
    day: old.day,
    samples: old.samples,
    get packed() {
      return old.packed;
    },
    cells: packCells(rowsOf(old)),
  };
}

export function rowsOf({ packed }: Pick<Day, 'packed'>): Row[] {
  return unpack<Row>(packed, COLUMNS);
}

export function cellsIn({ cells }: Day): DayCell[] {
  return unpack<DayCell>(cells, CELL_COLUMNS);
}

function packCells(rows: Row[]): string {
  const cells = cellsOf(rows).map((cell) => ({ ...cell, phases: cell.phases.map(Math.round) }));
  return pack(cells, CELL_COLUMNS);
}

function pack<T>(items: T[], names: readonly (keyof T)[]): string {
  const columns = Object.fromEntries(names.map((name) => [name, items.map((item) => item[name])]));
  return deflateSync(JSON.stringify(columns)).toString('base64');
}

function unpack<T extends { url: string }>(packed: string, names: readonly (keyof T)[]): T[] {
  const columns: Record<keyof T, unknown[]> = JSON.parse(inflateSync(Buffer.from(packed, 'base64')).toString());
  return columns.url.map((_, index) => {
    const item: Partial<Record<keyof T, unknown>> = {};
    for (const name of names) item[name] = columns[name][index];
    return item as T;
  });
}
