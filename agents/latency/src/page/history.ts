import { createHash } from 'node:crypto';
import { deflateSync, inflateSync } from 'node:zlib';
import { VisorError } from 'taskvisor';
import { COLUMNS, type Row } from '../row.js';
import { groupBy, type Summary, summarize } from '../summary.js';
import { Markup } from './markup.js';

const VERSION = 1;
const OPENING = /<script\s+id="visor-latency-data"\s+type="application\/json"\s+data-version="(\d+)"\s*>/;
const REMEDY = 'It was left as it is. Move it away, or give --out another name.';

/** One UTC day of samples. The summaries let a run draw years without unpacking them. */
export interface Day extends Summary {
  /** As `2026-01-31`. */
  day: string;
  regions: (Summary & { region: string })[];
  /** Every sample: JSON with an array for each column, deflated, in base64. */
  packed: string;
}

/** The days that a page carries, oldest first. */
export function readHistory(page: string): Day[] {
  const opening = OPENING.exec(page);
  if (!opening) throw new VisorError('NOT_A_REPORT', `The page is not a report of "visor latency". ${REMEDY}`);
  if (Number(opening[1]) > VERSION) {
    throw new VisorError(
      'REPORT_TOO_NEW',
      `The report has format version ${opening[1]}, and this Taskvisor knows only ${VERSION}. Upgrade Taskvisor, or give --out another name.`,
    );
  }
  const start = opening.index + opening[0].length;
  try {
    const { sha256, days } = JSON.parse(page.slice(start, page.indexOf('</script', start)));
    if (sha256 !== checksumOf(days)) throw new Error('The checksum differs.');
    return days;
  } catch (cause) {
    throw new VisorError('REPORT_DAMAGED', `The samples in the report were cut short or edited. ${REMEDY}`, { cause });
  }
}

/** The element that `readHistory` looks for. Browsers neither show nor run it. */
export function historyElement(days: Day[]): Markup {
  const json = JSON.stringify({ sha256: checksumOf(days), days }).replaceAll('<', '\\u003c');
  return new Markup(
    `<script id="visor-latency-data" type="application/json" data-version="${VERSION}">${json}</script>`,
  );
}

export function withRows(days: Day[], rows: Row[]): Day[] {
  const byDay = new Map(days.map((day) => [day.day, day]));
  for (const [day, added] of groupBy(rows, (row) => row.time.slice(0, 10))) {
    const earlier = byDay.get(day);
    byDay.set(day, pack(day, earlier ? rowsOf(earlier).concat(added) : added));
  }
  return [...byDay.values()].sort((a, b) => (a.day < b.day ? -1 : 1));
}

export function rowsOf(day: Day): Row[] {
  const columns: Record<keyof Row, unknown[]> = JSON.parse(inflateSync(Buffer.from(day.packed, 'base64')).toString());
  return columns.time.map((_, index) => {
    const row: Partial<Record<keyof Row, unknown>> = {};
    for (const column of COLUMNS) row[column] = columns[column][index];
    return row as Row;
  });
}

function pack(day: string, rows: Row[]): Day {
  const columns = Object.fromEntries(COLUMNS.map((column) => [column, rows.map((row) => row[column])]));
  return {
    day,
    ...summarize(rows),
    regions: [...groupBy(rows, (row) => row.region)].map(([region, own]) => ({ region, ...summarize(own) })),
    packed: deflateSync(JSON.stringify(columns)).toString('base64'),
  };
}

function checksumOf(days: Day[]): string {
  return createHash('sha256').update(JSON.stringify(days)).digest('hex');
}
