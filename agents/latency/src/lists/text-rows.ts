import { parse } from 'csv-parse/sync';
import { VisorError } from 'taskvisor';
import { withoutComments } from './comments.js';
import { MAX_CELLS, MAX_COLUMNS, tooLarge } from './limits.js';
import type { Note } from './notes.js';
import type { TableRow } from './table.js';
import { tidy } from './web-address.js';

export const MAX_LINE_LENGTH = 1_000_000;

export interface TextRow extends TableRow {
  /** The row as it is written. */
  source: string;
}

/** Splits text at a separator, as CSV does. With none, each line is one cell. Comments are left out. */
export function splitRows(name: string, text: string, separator: string | undefined, notes: Note[] = []): TextRow[] {
  // A quote that never closes must not swallow the rows below it: then each line stands alone.
  const records = separator !== undefined && text.includes('"') ? parseRecords(name, text, separator) : undefined;
  const rows: TextRow[] = [];
  const count = cellCounter(name);
  for (let at = 0, line = 1; at < text.length; line++) {
    const record = records?.get(line);
    let end = at - 1;
    for (let left = record?.lines ?? 1; left > 0; left--) {
      const found = text.indexOf('\n', end + 1);
      end = found < 0 ? text.length : found;
    }
    const source = text.slice(at, end);
    const cells = source === '' ? [] : (record?.cells ?? splitLine(name, source, separator)).map(tidy);
    if (cells.some(Boolean)) {
      count(cells);
      rows.push({ line, cells, source });
    }
    line += (record?.lines ?? 1) - 1;
    at = end + 1;
  }
  return withoutComments(rows, notes, ({ source }) => {
    if (separator === undefined) return 'words';
    return source.startsWith('"') ? 'literal' : 'field';
  });
}

/** Counts the cells of a file's rows, and throws at the limits. */
export function cellCounter(name: string): (cells: string[]) => void {
  let total = 0;
  return ({ length }) => {
    total += length;
    if (length > MAX_COLUMNS) throw tooLarge(name, `${MAX_COLUMNS} columns`);
    if (total > MAX_CELLS) throw tooLarge(name, '20 million cells');
  };
}

function splitLine(name: string, line: string, separator: string | undefined): string[] {
  if (separator === undefined) return [/^\s*"([^"]*)"\s*$/.exec(line)?.[1] ?? line];
  const record = line.includes('"') ? parseRecords(name, line, separator, false)?.get(1) : undefined;
  return record?.cells ?? line.split(separator, MAX_COLUMNS + 1);
}

/**
 * The records by their first line, or nothing if the quotes do not pair up.
 * Lines that start with "#" are passed over, since a comment may hold a lone quote.
 */
function parseRecords(
  name: string,
  text: string,
  delimiter: string,
  hasComments = true,
): Map<number, { cells: string[]; lines: number }> | undefined {
  const records = new Map<number, { cells: string[]; lines: number }>();
  const count = cellCounter(name);
  try {
    parse(text, {
      delimiter,
      record_delimiter: '\n',
      ...(hasComments && { comment: '#', comment_no_infix: true }),
      trim: true,
      relax_quotes: true,
      relax_column_count: true,
      skip_empty_lines: true,
      max_record_size: MAX_LINE_LENGTH,
      // Bounds the fields of a record: the rest of an absurd line stays in the last one.
      ignore_last_delimiters: MAX_COLUMNS + 1,
      on_record: (cells: string[], { lines }) => {
        const breaks = cells.reduce((sum, cell) => sum + (cell.includes('\n') ? cell.split('\n').length - 1 : 0), 0);
        if (!cells.some(Boolean)) return null;
        count(cells);
        records.set(lines - breaks, { cells, lines: breaks + 1 });
        return null;
      },
    });
    return records;
  } catch (error) {
    if (error instanceof VisorError) throw error;
    return undefined;
  }
}
