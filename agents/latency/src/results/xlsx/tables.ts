import { COLUMNS } from '../../row.js';
import type { Book } from './book.js';
import { DailySummary } from './daily-summary.js';
import { checkSummaryRow, pointOf } from './row-checks.js';
import type { Sheet } from './sheet.js';
import { SheetSeries } from './sheet-series.js';
import { SAMPLES, SUMMARY } from './template.js';

export const DATE_COLUMNS = [COLUMNS.indexOf('time'), COLUMNS.indexOf('certExpires')];
// Number formats that every spreadsheet has built in.
const DATE_FORMAT = 14;
const DATE_TIME_FORMAT = 22;

/** Our two tables in a workbook. */
export interface Tables {
  samples: SheetSeries;
  summary: SheetSeries;
  /** Whether the workbook is as a run left it, so that it needs no checking and its summary is right. */
  isIndexed: boolean;
  /** It has every sample, unless the workbook is indexed. */
  daily: DailySummary;
}

/** What reading every row of a workbook found. */
interface Reading {
  fingerprint: string;
  samples: Sheet[];
  summary: Sheet[];
  daily: DailySummary;
}

// A run checks each workbook before it measures. What it read then is kept for the write, by path.
const readings = new Map<string, Reading>();

/** Refuses a workbook that cannot be added to. */
export async function checkTables(path: string, book: Book): Promise<void> {
  await loadTables(path, book);
}

/** As `checkTables`, for a write, which changes what it gets. */
export function openTables(path: string, book: Book): Promise<Tables> {
  return loadTables(path, book).finally(() => readings.delete(path));
}

async function loadTables(path: string, book: Book): Promise<Tables> {
  const [samples, summary] = [await SheetSeries.find(book, SAMPLES), await SheetSeries.find(book, SUMMARY)];
  if (samples.isIndexed && summary.isIndexed) {
    await samples.recall();
    await summary.recall();
    return { samples, summary, isIndexed: true, daily: new DailySummary() };
  }
  const earlier = readings.get(path);
  const reading = earlier?.fingerprint === book.archive.fingerprint ? earlier : await read(book, samples, summary);
  readings.set(path, reading);
  samples.adopt(reading.samples);
  summary.adopt(reading.summary);
  for (const column of DATE_COLUMNS) await samples.format(column, DATE_TIME_FORMAT);
  await summary.format(0, DATE_FORMAT);
  return { samples, summary, isIndexed: false, daily: reading.daily };
}

async function read(book: Book, samples: SheetSeries, summary: SheetSeries): Promise<Reading> {
  const daily = new DailySummary();
  return {
    fingerprint: book.archive.fingerprint,
    samples: await samples.read((row, sheet) => {
      const point = pointOf(book, row, sheet);
      daily.add(point);
      return point.day;
    }),
    summary: await summary.read((row, sheet) => checkSummaryRow(book, row, sheet)),
    daily,
  };
}
