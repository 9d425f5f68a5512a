import { VisorError } from 'taskvisor';
import { COLUMNS } from '../../row.js';
import type { Book } from './book.js';
import { serialOf } from './cells.js';
import type { Point } from './daily-summary.js';
import { hasFormula, type SheetRow, valueAt } from './row-reader.js';
import { SUMMARY } from './template.js';

const AT = Object.fromEntries(COLUMNS.map((name, at) => [name, at])) as Record<(typeof COLUMNS)[number], number>;

/** Refuses a row that is no sample. */
export function pointOf(book: Book, row: SheetRow, sheet: string): Point {
  const text = (column: number): string | null => String(valueAt(book, row, column) ?? '').trim() || null;
  const refuse = (column: string, kind: string): VisorError =>
    edited(`In row ${row.number} of its sheet "${sheet}", ${column} is not ${kind}. Mend it, move the row`);
  const [time, total, ok] = [valueAt(book, row, AT.time), valueAt(book, row, AT.totalMs), text(AT.ok)?.toLowerCase()];
  const serial = typeof time === 'string' && /^[\d-]{10}T[\d:.]+Z$/.test(time) ? serialOf(time, book.is1904) : time;
  if (typeof serial !== 'number' || !Number.isFinite(serial)) throw refuse('time', 'a date');
  if (ok !== 'true' && ok !== 'false' && ok !== '1' && ok !== '0') throw refuse('ok', 'TRUE or FALSE');
  if (!Number.isFinite(Number(total))) throw refuse('totalMs', 'a number');
  return {
    day: Math.floor(serial),
    url: text(AT.url) ?? '',
    region: text(AT.region) ?? '',
    ok: ok === 'true' || ok === '1',
    totalMs: total === null ? null : Number(total),
    status: Number(valueAt(book, row, AT.status)) || null,
    error: text(AT.error),
    errorPhase: text(AT.errorPhase) as Point['errorPhase'],
  };
}

/** The summary's rows are written anew, which would wipe out whatever a user put among them. Returns the day. */
export function checkSummaryRow(book: Book, row: SheetRow, sheet: string): number {
  const day = valueAt(book, row, 0);
  const isOurs = (_: unknown, at: number): boolean => {
    if (at === 1 || at === 2) return true;
    const value = valueAt(book, row, at);
    return value === null || (typeof value === 'number' && at < SUMMARY.columns.length);
  };
  if (typeof day === 'number' && row.cells.every(isOurs) && !hasFormula(row)) return day || 0;
  throw edited(
    `Row ${row.number} of its sheet "${sheet}" has a note or formula, which a new summary would wipe out. Move that`,
  );
}

function edited(problem: string): VisorError {
  return new VisorError('RESULT_FILE_EDITED', `${problem} to a sheet of your own, or name another file.`);
}
