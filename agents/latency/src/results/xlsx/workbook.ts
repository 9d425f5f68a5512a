import { type FileHandle, open, stat } from 'node:fs/promises';
import { VisorError } from 'taskvisor';
import { COLUMNS, type Row } from '../../row.js';
import { ifMissing } from '../disk.js';
import type { Change } from '../format.js';
import { Archive } from './archive.js';
import { Book } from './book.js';
import { serialOf, type Value } from './cells.js';
import { dropStaleResults, recalculateOnOpen } from './formulas.js';
import { pointOf } from './row-checks.js';
import { checkTables, DATE_COLUMNS, openTables } from './tables.js';

const MAX_TRIES = 3;

/**
 * Adds to the samples, and works the summary out again. Of a workbook that is as a run left it, only the days from
 * the first new row on are read, and the rest is copied still packed. Any other is read whole, as a stream.
 */
export async function addToWorkbook(path: string, rows: Row[]): Promise<Change> {
  if (rows.length === 0) await withBook(path, (book) => checkTables(path, book));
  return { kind: 'rewrite', write: (draft) => writeUnlessSaved(path, rows, draft) };
}

// A spreadsheet program takes no lock of ours, and may save the workbook while it is being copied.
async function writeUnlessSaved(path: string, rows: Row[], draft: FileHandle): Promise<string[]> {
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const before = await stampOf(path);
    const writing = withBook(path, (book) => write(path, book, rows, draft));
    await writing.catch(() => {});
    if (before === (await stampOf(path))) return writing;
    await draft.truncate(0);
  }
  throw new VisorError('RESULT_FILE_BUSY', 'Another program keeps saving it. Close that, or name another file.');
}

async function stampOf(path: string): Promise<string> {
  const stats = await stat(path).catch(ifMissing);
  return stats ? `${stats.size} ${stats.mtimeMs}` : '';
}

async function withBook<T>(path: string, work: (book: Book) => Promise<T>): Promise<T> {
  const file = await open(path, 'r').catch(ifMissing);
  try {
    return await work(await Book.open(await Archive.open(file)));
  } finally {
    await file?.close();
  }
}

async function write(path: string, book: Book, rows: Row[], draft: FileHandle): Promise<string[]> {
  const { samples, summary, daily, isIndexed } = await openTables(path, book);
  let firstDay = Number.POSITIVE_INFINITY;
  for (const row of rows) {
    const day = Math.floor(serialOf(row.time, book.is1904));
    daily.add({ ...row, day });
    firstDay = Math.min(firstDay, day);
  }
  if (isIndexed) {
    await samples.visitFrom(firstDay, (row, sheet) => {
      const point = pointOf(book, row, sheet);
      if (point.day >= firstDay) daily.add(point);
    });
    await summary.dropFrom(firstDay);
  } else {
    await summary.dropFrom(Number.NEGATIVE_INFINITY);
    const ours = [...samples.tabs, ...summary.tabs].map(({ part }) => part);
    const users = (await book.sheets()).map(({ part }) => part).filter((part) => !ours.includes(part));
    await dropStaleResults(book, users);
    await recalculateOnOpen(book);
  }
  function* slice(from: number, to: number): Iterable<Value[]> {
    for (const row of rows.slice(from, to)) yield valuesOf(row, book.is1904);
  }
  const news = [...(await samples.append({ count: rows.length, slice })), ...(await summary.append(daily.rows()))];
  await book.archive.write(draft);
  return news;
}

function valuesOf(row: Row, is1904: boolean): Value[] {
  return COLUMNS.map((column, at) => {
    const value = row[column];
    return typeof value === 'string' && DATE_COLUMNS.includes(at) ? serialOf(value, is1904) : value;
  });
}
