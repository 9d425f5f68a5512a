import type { Note } from './notes.js';
import { commonest, hasAddress } from './table.js';
import type { TextRow } from './text-rows.js';
import { tailOf } from './url-tail.js';
import { isAddress, isFullUrl, quoted } from './web-address.js';

const SAMPLE_ROWS = 200;

/** What the top of a table says that its rows should be like. */
interface Layout {
  mark: string;
  width: number;
  /** A spreadsheet has filled every row up with empty cells. */
  isPadded: boolean;
  /** Rows are often short, or nothing names the columns, so a row with a cut URL can pass for a whole one. */
  isLoose: boolean;
  /** Most rows have more fields than there are headings. */
  lacksHeadings: boolean;
  /** The column of full URLs, or -1. */
  urlAt: number;
}

/** Mends the rows in which a separator that lacks its quotes has cut a URL or pushed it aside. */
export function mendRows(rows: TextRow[], mark: string, isColumnGiven: boolean): Note[] {
  const layout = layoutOf(rows.slice(0, SAMPLE_ROWS), mark);
  const notes: Note[] = [];
  for (const row of rows) {
    if (surplusOf(row, layout) > 0) notes.push(...joinName(row, layout));
    if (surplusOf(row, layout) > 0 || (layout.isLoose && !isColumnGiven)) notes.push(...joinUrl(row, layout));
  }
  return notes;
}

function layoutOf(rows: TextRow[], mark: string): Layout {
  const data = rows.filter(hasAddress);
  const above = rows.filter((row) => row.line < (data[0]?.line ?? 0));
  const headings = Math.max(0, ...above.map(filledWidth));
  const isHeaded = headings > 1;
  const width = isHeaded ? headings : (commonest(data.map(({ cells }) => cells.length)) ?? 0);
  const regular = data.filter((row) => filledWidth(row) <= width);
  return {
    mark,
    width,
    isPadded: isHeaded && above.some(({ cells }) => cells.length > width),
    isLoose: !isHeaded || data.filter(({ cells }) => cells.length < width).length * 2 >= data.length,
    lacksHeadings: regular.length * 2 < data.length,
    urlAt: commonest(regular.map(({ cells }) => cells.findIndex(isFullUrl))) ?? -1,
  };
}

function joinName(row: TextRow, layout: Layout): Note[] {
  const { line, cells } = row;
  const { mark, urlAt } = layout;
  const shift = cells.findIndex(isFullUrl) - urlAt;
  if (urlAt < 1 || shift < 1 || shift > surplusOf(row, layout)) return [];
  cells.splice(0, shift + 1, cells.slice(0, shift + 1).join(mark));
  const what = `${quoted(cells[urlAt] ?? '')} was read from a later column`;
  return [{ line, what, remedy: `Put a name that holds "${mark}" in quotes.` }];
}

function joinUrl(row: TextRow, layout: Layout): Note[] {
  const { line, cells, source } = row;
  const { mark, width } = layout;
  const surplus = Math.max(0, surplusOf(row, layout));
  // Only a URL without quotes, and with no space after the mark, can have been cut.
  const column = cells.slice(0, width).findIndex((cell, at) => {
    const next = cells[at + 1];
    if (next === undefined || !source.includes(`${cell}${mark}${next}`) || !isAddress(cell)) return false;
    return (surplus > 0 && !/\s/.test(next)) || tailOf(cell, cells.slice(at + 1)) === 'url';
  });
  const url = cells[column];
  if (url === undefined) return [];
  const pieces = cells.slice(column + 1, column + 1 + surplus);
  const whole = [url, ...pieces].join(mark);
  const tail = tailOf(url, pieces);
  const goesOn = tail === 'url' || (tail === 'either' && column === width - 1 && !layout.lacksHeadings);
  if (goesOn && source.includes(whole) && isAddress(whole)) {
    cells.splice(column, surplus + 1, whole);
    const what = `the row has too many fields, so ${quoted(whole)} was read as one URL`;
    return [{ line, column, what, remedy: 'If it is one, put it in quotes. If not, give each column a heading.' }];
  }
  const what = `the URL was taken to end before ${quoted(mark + cells[column + 1])}`;
  const remedy = 'If it goes on, put it in quotes. If not, give each row as many fields as there are headings.';
  return [{ line, column, what, remedy }];
}

function surplusOf(row: TextRow, { width, isPadded }: Layout): number {
  return (isPadded ? filledWidth(row) : row.cells.length) - width;
}

function filledWidth({ cells }: TextRow): number {
  return cells.findLastIndex(Boolean) + 1;
}
