import { VisorError } from 'taskvisor';
import { mayBeName, type Note, shortList } from './notes.js';
import { hasAddress, indexOfLetter, isUrlHeading, type List, letterOf, type Table, type TableRow } from './table.js';
import { joinParts } from './url-parts.js';
import { hasScheme, isAddress, isFullUrl, isLabelOf, mentionsUrl, quoted, tidy } from './web-address.js';

const HEADER_ROWS = 30;
const SAMPLE_ROWS = 2000;

interface Column {
  index: number;
  heading: string;
  /** The row of a heading that is known to be one, or -1. */
  headerAt: number;
  urls: number;
  fullUrls: number;
  filled: number;
}

/** The cells of the column that holds a table's URLs, without its titles and headings. */
export function listOfTable(table: Table, wanted: string | undefined): List {
  const { name, unit, rows } = table;
  const [only] = rows;
  if (rows.length === 1 && only && wanted === undefined && isListInOneRow(only)) {
    const entries = only.cells.filter(Boolean).map((text) => ({ line: only.line, text }));
    const bare = only.cells.some(isFullUrl) ? entries.filter(({ text }) => !isFullUrl(text)) : [];
    return { name, unit, entries, notes: table.notes.concat(bare.map(mayBeName)) };
  }
  const columns = describe(rows);
  // A plain list has no columns to choose from, and may be given beside a table that needs --column.
  const given = wanted !== undefined && columns.length > 1;
  const column = given ? find(table, columns, wanted) : choose(table, columns);
  if (column === undefined) return { name, unit, entries: [], notes: table.notes };
  const body = bodyOf(rows, column);
  const notes = table.notes.filter((note) => (note.column ?? column.index) === column.index);
  const entries = body.map(({ line, cells }) => ({ line, text: cells[column.index] ?? '' }));
  if (given) return { name, unit, entries, notes };
  const headings = columns.map(({ heading }) => heading);
  const joined = joinParts(entries, headings, (at, index) => body[at]?.cells[index] ?? '');
  const unread = unreadUrls(rows.slice(column.headerAt + 1), columns, column);
  return { name, unit, entries: joined.entries, notes: notes.concat(joined.notes, unread) };
}

/** The lists of those tables that have URLs, such as the sheets of a workbook. */
export function listsOfTables(tables: Table[], wanted: string | undefined, warn: (message: string) => void): List[] {
  const lists: List[] = [];
  const lacking: VisorError[] = [];
  for (const table of tables) {
    try {
      lists.push(listOfTable(table, wanted));
    } catch (error) {
      if (!(error instanceof VisorError) || error.code !== 'NO_SUCH_COLUMN') throw error;
      lacking.push(error);
    }
  }
  // A sheet of remarks has no bad rows: it is just not a list.
  const useful = lists.filter(
    ({ entries, notes }) => notes.length > 0 || entries.some(({ text }) => mentionsUrl(text) || isAddress(text)),
  );
  if (useful.length === 0 && lacking[0]) throw lacking[0];
  for (const error of lacking) warn(`Skipped a ${tables[0]?.unit === 'row' ? 'sheet' : 'table'}: ${error.message}`);
  return useful.length > 0 ? useful : lists;
}

/** Whether a row holds several URLs, and not one URL with its name. */
function isListInOneRow({ cells }: TableRow): boolean {
  const full = cells.find(isFullUrl);
  const isName = (cell: string): boolean => full !== undefined && isLabelOf(cell, full);
  return cells.every((cell) => !cell || (isAddress(cell) && !isName(cell)));
}

function bodyOf(rows: TableRow[], column: Column): TableRow[] {
  const body: TableRow[] = [];
  let started = column.headerAt >= 0;
  const filled = (cells: string[]): number => cells.filter(Boolean).length;
  const fullWidth = Math.max(2, ...rows.slice(0, HEADER_ROWS).map((row) => filled(row.cells)));
  for (const row of rows.slice(column.headerAt + 1)) {
    const text = row.cells[column.index] ?? '';
    // Words above the first URL are a title; a botched URL there is still a bad row.
    started ||= isAddress(text) || /:\/|\/\/|^\S*\.\p{L}{2}/u.test(text);
    const repeatsHeader = column.headerAt >= 0 && text === column.heading;
    if (started && !repeatsHeader) body.push(row);
    // The first full row is the header, whatever its words.
    started ||= filled(row.cells) >= fullWidth;
  }
  return body;
}

/** The URLs in the columns that were not chosen. */
function unreadUrls(rows: TableRow[], columns: Column[], chosen: Column): Note[] {
  const remedy = `Give --column ${letterOf(chosen.index)} if that is right, or else another column.`;
  const read = `only column ${list([chosen])} was read`;
  // Domains are told of if they fill a column that lost to full URLs, and nothing but that spoke against it.
  const rivals = columns.map(({ urls, filled }) => chosen.headerAt < 0 && urls * 2 > filled);
  const notes: Note[] = [];
  for (const { line, cells } of rows) {
    const own = cells[chosen.index];
    const other = cells.find((cell, at) => cell !== own && (mentionsUrl(cell) || (rivals[at] && isAddress(cell))));
    if (other !== undefined) notes.push({ line, what: `${read}, and not ${quoted(other)}`, remedy });
  }
  return notes;
}

function describe(rows: TableRow[]): Column[] {
  const step = Math.ceil(rows.length / SAMPLE_ROWS);
  const sample = rows.filter((_, at) => at < HEADER_ROWS || at % step === 0);
  const width = Math.max(0, ...sample.map((row) => row.cells.length));
  const headers = headersOf(rows);
  return Array.from({ length: width }, (_, index) => {
    const cell = (row: TableRow | undefined): string => row?.cells[index] ?? '';
    const firstUrlAt = rows.slice(0, HEADER_ROWS).findIndex((row) => isAddress(cell(row)));
    const named = headers.filter((at) => isUrlHeading(cell(rows[at])));
    // A title such as "Site: example.com" may stand above the header, in this very column.
    const headerAt = named.find((at) => firstUrlAt < 0 || at < firstUrlAt || isTitle(rows[firstUrlAt], rows[at])) ?? -1;
    const headingAt = headerAt >= 0 ? headerAt : headers.findLast((at) => firstUrlAt < 0 || at < firstUrlAt);
    const values = sample.slice(headerAt + 1).map(cell);
    const urls = values.filter(isAddress);
    const counts = {
      urls: urls.length,
      fullUrls: urls.filter(hasScheme).length,
      filled: values.filter(Boolean).length,
    };
    return { index, heading: cell(rows[headingAt ?? -1]), headerAt, ...counts };
  });
}

/** The rows near the top that may be a header. */
function headersOf(rows: TableRow[]): number[] {
  const top = rows.slice(0, HEADER_ROWS);
  const firstData = top.findIndex((row, at) => hasAddress(row) && !isTitle(row, top[at + 1]));
  return top.flatMap((row, at) => ((firstData < 0 || at < firstData) && !hasAddress(row) ? [at] : []));
}

function isTitle(row: TableRow | undefined, below: TableRow | undefined): boolean {
  if (!row || !below || hasAddress(below) || !below.cells.some(isUrlHeading)) return false;
  const filled = row.cells.filter(Boolean);
  return filled.length < below.cells.filter(Boolean).length || filled.some((cell) => cell.endsWith(':'));
}

function choose(table: Table, columns: Column[]): Column | undefined {
  const most = Math.max(0, ...columns.map((column) => column.urls));
  if (most === 0) return columns.length === 1 ? columns[0] : columns.find((column) => column.headerAt >= 0);
  let likely = columns.filter(
    ({ urls, filled, headerAt }) =>
      urls === most || (urls > 0 && headerAt >= 0) || (urls * 2 > filled && urls * 4 >= most),
  );
  // "ann.lee" under "Owner" has the shape of a domain, but is no rival to a column called "URL", or to one of full URLs.
  if (likely.some((column) => column.headerAt >= 0 || column.fullUrls === most)) {
    likely = likely.filter((column) => column.headerAt >= 0 || column.fullUrls > 0);
  }
  if (likely.length === 1) return likely[0];
  const example = `--column ${letterOf(likely[0]?.index ?? 0)}`;
  const message = `${table.name} has URLs in more than one column: ${list(likely)}. Choose one by name, number or letter, as in ${example}.`;
  throw new VisorError('AMBIGUOUS_COLUMN', message);
}

function find({ name, rows }: Table, columns: Column[], wanted: string): Column {
  const fold = (text: string): string => tidy(text).normalize().replace(/\s+/g, ' ').toLowerCase();
  const key = fold(wanted);
  for (const headerAt of headersOf(rows).reverse()) {
    const cells = rows[headerAt]?.cells ?? [];
    const matches = columns.filter(({ index }) => key !== '' && fold(cells[index] ?? '') === key);
    const [match] = matches;
    if (matches.length > 1) {
      const message = `${name} has several columns of that name: ${list(matches)}. Give --column a letter.`;
      throw new VisorError('AMBIGUOUS_COLUMN', message);
    }
    if (match && !/^\d+$/.test(key)) return { ...match, headerAt, heading: cells[match.index] ?? '' };
  }
  const column = columns[/^[a-z]{1,2}$/.test(key) ? indexOfLetter(key) : Number(key) - 1];
  if (column) return column;
  const message = `${name} has no column ${quoted(wanted)}. Give --column one of ${list(columns)}.`;
  throw new VisorError('NO_SUCH_COLUMN', message);
}

function list(columns: Column[]): string {
  return shortList(columns, ({ index, heading }) =>
    heading ? `${quoted(heading)} (${letterOf(index)})` : letterOf(index),
  );
}
