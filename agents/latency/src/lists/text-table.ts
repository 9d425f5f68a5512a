import { parse } from 'csv-parse/sync';
import { VisorError } from 'taskvisor';
import { checkCount, MAX_CELLS, MAX_COLUMNS, tooLarge } from './limits.js';
import { hasAddress, isContent, isUrlHeading, type Table, type TableRow } from './table.js';
import { isAddress, tidy } from './web-address.js';

// On a tie the earlier wins: a comma is the likeliest to be part of a value.
const SEPARATORS = ['\t', ';', '|', ','];
const SAMPLE_LINES = 200;
const MAX_LINE_LENGTH = 1_000_000;

/** Splits a text list, CSV or TSV into rows. The content decides which it is; the name only breaks a tie. */
export function readTextTable(name: string, text: string, hasColumn: boolean, warn: (message: string) => void): Table {
  checkCount(name, text, /^[^\S\n]*[^\s#,;|].*/gm);
  const declared = /^"?sep=(.)"?[,;\t]*$/im.exec(text.slice(0, text.indexOf('\n') + 1));
  const body = declared ? text.slice(declared[0].length) : text;
  const sample: string[] = [];
  for (const [line] of body.matchAll(/^[^\S\n]*[^\s#].*|^#[,;\t|].*/gm)) {
    if (sample.push(line.slice(0, MAX_LINE_LENGTH)) === SAMPLE_LINES) break;
  }
  const expectsTable = hasColumn || /\.[ct]sv(?:\.gz)?$/i.test(name);
  const separator = declared?.[1] ?? findSeparator(name, sample, expectsTable);
  const mayBeTable = [',', ';'].some((mark) => sample.length > 1 && sample.every((line) => line.includes(mark)));
  if (separator === undefined && mayBeTable && sample.every(isAddress)) {
    warn(`${name}: each line was read as one URL, commas and semicolons included. If it is a table, give --column.`);
  }
  return { name, unit: 'line', rows: split(name, body, separator) };
}

// URLs may hold commas and semicolons themselves, so the mere presence of one proves nothing.
function findSeparator(name: string, lines: string[], expectsTable: boolean): string | undefined {
  const text = lines.join('\n');
  const whole = split(name, text, undefined);
  const firstWhole = whole[0]?.cells[0] ?? '';
  let best: { separator: string; score: number } | undefined;
  for (const separator of SEPARATORS.filter((mark) => text.includes(mark))) {
    const rows = split(name, text, separator);
    const withUrl = rows.filter(hasAddress);
    const parted = withUrl.filter((row) => row.cells.length > 1);
    const above = rows.filter((row) => row.line < (withUrl[0]?.line ?? Infinity) && row.cells.length > 1);
    const named = above.some((row) => row.cells.some(isUrlHeading));
    const headed = above.some((row) => row.cells.length === parted[0]?.cells.length);
    const plainly = parted.some((row) => {
      const line = lines[row.line - 1] ?? '';
      return !isAddress(line) || line.endsWith(separator) || line.includes(`/${separator}`);
    });
    const always = parted.length === withUrl.length && !isUrlHeading(firstWhole);
    const mostly = parted.length * 2 >= withUrl.length;
    if (!named && !(parted.length > 0 && ((plainly && mostly) || (always && (headed || expectsTable))))) continue;
    const score = parted.length + (named ? 2 * SAMPLE_LINES : 0) + (headed ? 1 : 0);
    if (best === undefined || score > best.score) best = { separator, score };
  }
  if (best) return best.separator;
  const spaced = split(name, text, ' ').filter(hasAddress);
  const parted = spaced.filter((row) => row.cells.length > 1);
  const aligned = parted.length > 1 || parted[0]?.cells.every(isAddress);
  return aligned && parted.length === spaced.length ? ' ' : undefined;
}

function split(name: string, text: string, separator: string | undefined): TableRow[] {
  let rows: TableRow[] = [];
  let cellCount = 0;
  const add = (line: number, raw: string[]): void => {
    cellCount += raw.length;
    if (raw.length > MAX_COLUMNS) throw tooLarge(name, `${MAX_COLUMNS} columns`);
    const cells = raw.map(tidy);
    if (!isContent(cells)) cellCount -= raw.length;
    else rows.push({ line, cells });
    if (cellCount > MAX_CELLS) throw tooLarge(name, '20 million cells');
  };
  if (separator !== undefined && separator !== ' ' && text.includes('"')) {
    if (splitQuoted(text, separator, add)) return rows;
    // A quote that never closes must not swallow the rows below it.
    rows = [];
    cellCount = 0;
  }
  for (let at = 0, line = 1; at < text.length; line++) {
    const found = text.indexOf('\n', at);
    const end = found < 0 ? text.length : found;
    if (end > at) add(line, splitLine(text.slice(at, end), separator));
    at = end + 1;
  }
  return rows;
}

function splitLine(line: string, separator: string | undefined): string[] {
  if (separator === undefined || separator === ' ') {
    const text = (line.split(/\s(?:#|\/\/\s)/, 1)[0] as string).trim();
    if (separator === undefined) return [unquote(text)];
    // A name of several words is one cell, so that the URL after it stays in its column.
    const cells: string[] = [];
    let inWords = false;
    for (const word of text.split(/\s+/, MAX_COLUMNS + 1)) {
      const plain = !isAddress(word) && !word.includes('://') && !isUrlHeading(word);
      cells.push(plain && inWords ? `${cells.pop()} ${word}` : word);
      inWords = plain;
    }
    return cells;
  }
  let cells: string[] | undefined;
  const parsed = line.includes('"') && splitQuoted(line, separator, (_, record) => (cells = record));
  return parsed && cells ? cells : line.split(separator, MAX_COLUMNS + 1);
}

function unquote(text: string): string {
  return /^"[^"]*"$/.test(text) ? text.slice(1, -1) : text;
}

/** Returns false if the quotes do not pair up. */
function splitQuoted(text: string, delimiter: string, add: (line: number, cells: string[]) => void): boolean {
  try {
    // Quoting keeps a "#" heading or an "#N/A" from being taken for a comment.
    parse(text.replace(/^#(?:N\/A|[A-Z/0]+[!?])?(?=[,;\t|])/gm, '"$&"'), {
      delimiter,
      record_delimiter: '\n',
      comment: '#',
      comment_no_infix: true,
      trim: true,
      relax_quotes: true,
      relax_column_count: true,
      skip_empty_lines: true,
      max_record_size: MAX_LINE_LENGTH,
      // Bounds the fields of a record: the rest of an absurd line stays in the last one.
      ignore_last_delimiters: MAX_COLUMNS + 1,
      on_record: (cells: string[], { lines }) => {
        const breaks = cells.reduce((sum, cell) => sum + (cell.includes('\n') ? cell.split('\n').length - 1 : 0), 0);
        add(lines - breaks, cells);
        return null;
      },
    });
    return true;
  } catch (error) {
    if (error instanceof VisorError) throw error;
    return false;
  }
}
