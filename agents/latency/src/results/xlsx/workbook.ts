import { VisorError } from 'taskvisor';
import { COLUMNS, type Row } from '../../row.js';
import { groupBy, summarize } from '../../summary.js';
import { readWhole } from '../disk.js';
import type { Change } from '../format.js';
import { Archive } from './archive.js';
import { Book } from './book.js';
import { serialOf, type Value } from './cells.js';
import { readSheet, type SheetRow } from './sheet-reader.js';
import { writeRows } from './sheet-writer.js';
import { emptyWorkbook, SAMPLES, SUMMARY } from './template.js';

const MAX_SHEET_ROWS = 1_048_576;
const DATE_COLUMNS = [COLUMNS.indexOf('time'), COLUMNS.indexOf('certExpires')];
// Number formats that every spreadsheet has built in.
const DATE_FORMAT = 14;
const DATE_TIME_FORMAT = 22;

/** What the summary needs of a sample. */
interface Point extends Pick<Row, 'url' | 'region' | 'ok' | 'totalMs'> {
  day: number;
}

/** Adds to the sheet of samples, and works the summary out again from all of that sheet. */
export async function addToWorkbook(path: string, rows: Row[]): Promise<Change> {
  const bytes = await readWhole(path);
  const book = new Book(bytes ? Archive.unpack(bytes) : emptyWorkbook());
  const points: Point[] = [];
  const samples = readSheet(book, SAMPLES, (row) => points.push(pointOf(row, book.is1904)));
  const summary = readSheet(book, SUMMARY, checkSummaryRow);
  checkRoom(samples.lastRow, Math.max(rows.length, 1));
  for (const at of DATE_COLUMNS) samples.styles[at] = book.formatted(samples.styles[at], DATE_TIME_FORMAT);
  summary.styles[0] = book.formatted(summary.styles[0], DATE_FORMAT);

  function* parts(): Iterable<Uint8Array> {
    const added = rows.map((row) => valuesOf(row, book.is1904));
    for (const { time, url, region, ok, totalMs } of rows) {
      points.push({ day: Math.floor(serialOf(time, book.is1904)), url, region, ok, totalMs });
    }
    writeRows(book, samples, 'last row', added);
    writeRows(book, summary, 'header', summaryOf(points));
    book.recalculateOnOpen();
    yield book.archive.pack();
  }
  return { kind: 'replace', parts: parts() };
}

function valuesOf(row: Row, is1904: boolean): Value[] {
  return COLUMNS.map((column, at) => {
    const value = row[column];
    return typeof value === 'string' && DATE_COLUMNS.includes(at) ? serialOf(value, is1904) : value;
  });
}

function summaryOf(points: Point[]): Value[][] {
  const byDay = points.toSorted((a, b) => a.day - b.day);
  const groups = groupBy(byDay, ({ day, url, region }) => JSON.stringify([day, url, region]).normalize());
  const order = new Intl.Collator('en').compare;
  return [...groups.values()]
    .map((group) => ({ ...(group[0] as Point), ...summarize(group) }))
    .sort((a, b) => a.day - b.day || order(a.url, b.url) || order(a.region, b.region))
    .map(({ day, url, region, samples, medianMs, p95Ms, failures }) => [
      day,
      url,
      region,
      samples,
      medianMs,
      p95Ms,
      failures,
    ]);
}

function pointOf({ number, values }: SheetRow, is1904: boolean): Point {
  const cell = (column: (typeof COLUMNS)[number]): Value => values[COLUMNS.indexOf(column)] ?? null;
  const refuse = (column: string, kind: string): VisorError =>
    edited(`In row ${number} of its sheet "${SAMPLES.name}", ${column} is not ${kind}. Mend it, move the row`);
  const [time, total, ok] = [cell('time'), cell('totalMs'), String(cell('ok')).trim().toLowerCase()];
  const serial = typeof time === 'string' && /^[\d-]{10}T[\d:.]+Z$/.test(time) ? serialOf(time, is1904) : time;
  if (typeof serial !== 'number' || Number.isNaN(serial)) throw refuse('time', 'a date');
  if (!['true', 'false', '1', '0'].includes(ok)) throw refuse('ok', 'TRUE or FALSE');
  if (Number.isNaN(Number(total))) throw refuse('totalMs', 'a number');
  return {
    day: Math.floor(serial),
    url: String(cell('url') ?? '').trim(),
    region: String(cell('region') ?? '').trim(),
    ok: ok === 'true' || ok === '1',
    totalMs: total === null ? null : Number(total),
  };
}

// The summary's rows are written anew, which would wipe out whatever a user put among them.
function checkSummaryRow({ number, values, hasFormula }: SheetRow): void {
  const isOurs = (value: Value | undefined, at: number): boolean => at === 1 || at === 2 || typeof value === 'number';
  if (!hasFormula && values[0] !== undefined && values.length <= SUMMARY.columns.length && values.every(isOurs)) return;
  throw edited(
    `Row ${number} of its sheet "${SUMMARY.name}" has a note or formula, which a new summary would wipe out. Move that`,
  );
}

function edited(problem: string): VisorError {
  return new VisorError('RESULT_FILE_EDITED', `${problem} to a sheet of your own, or name another file.`);
}

function checkRoom(usedRows: number, wantedRows: number): void {
  if (usedRows + wantedRows <= MAX_SHEET_ROWS) return;
  throw new VisorError(
    'RESULT_FILE_FULL',
    `A sheet holds ${MAX_SHEET_ROWS} rows, and this one would need ${usedRows + wantedRows}. Name a new workbook, or a .csv file.`,
  );
}
