import { checkCount } from './limits.js';
import type { Note } from './notes.js';
import { mendRows } from './ragged-rows.js';
import { findSeparator, isNamedTable, tailOfRow } from './separator.js';
import { hasAddress, isUrlHeading, type Table } from './table.js';
import { splitRows, type TextRow } from './text-rows.js';
import { isAddress, quoted } from './web-address.js';
import { splitWords } from './word-rows.js';

/** Splits a text list, CSV or TSV into rows, and notes each line that could also be read in another way. */
export function readTextTable(name: string, content: string, column: string | undefined): Table {
  const text = content.replace(/[\u0085\u2028\u2029]/g, '\n');
  checkCount(name, text, /^[^\S\n]*[^\s#,;|].*/gm);
  const declared = /^"?sep=(.)"?[,;\t]*$/im.exec(text.slice(0, text.indexOf('\n') + 1));
  const body = declared ? text.slice(declared[0].length) : text;
  const found = declared ? undefined : findSeparator(name, body, column);
  const mark = declared?.[1] ?? found?.mark;
  const notes: Note[] = [];
  if (mark === undefined || mark === ' ') {
    const rows = splitWords(name, splitRows(name, body, undefined, notes), notes, column !== undefined);
    return { name, unit: 'line', rows, notes: notes.concat(marksKept(rows, isNamedTable(name))) };
  }
  const rows = splitRows(name, body, mark, notes);
  if (found?.evidence === 'likely') return { name, unit: 'line', rows, notes: notes.concat(cutsMade(rows, mark)) };
  return {
    name,
    unit: 'line',
    rows,
    notes: mark === '\t' ? notes : notes.concat(mendRows(rows, mark, column !== undefined)),
  };
}

function cutsMade(rows: TextRow[], mark: string): Note[] {
  const remedy = `If it goes on, put it in quotes. If not, add a header, such as "url${mark}note".`;
  return rows
    .filter(({ cells, source }) => isAddress(cells[0] ?? '') && source.includes(`${cells[0]}${mark}`))
    .map(({ line, cells }) => ({ line, what: `the URL was taken to end before ${quoted(mark + cells[1])}`, remedy }));
}

/** The URLs that were read whole, though they may be rows of a table. */
function marksKept(rows: TextRow[], expectsTable: boolean): Note[] {
  const isHeaded = rows[0]?.cells.length === 1 && isUrlHeading(rows[0].cells[0] ?? '');
  return [',', ';', '|'].flatMap((mark) => {
    const remedy = `If it is one, put it in quotes. If not, add a header, such as "url${mark}note", or give --column 1.`;
    const always =
      !isHeaded &&
      (rows.length > 1 || expectsTable) &&
      rows.every((row) => row.source.includes(mark) || !hasAddress(row));
    return rows.flatMap(({ line, cells, source }) => {
      const column = source.includes(mark) ? cells.findIndex((cell) => cell.includes(mark) && isAddress(cell)) : -1;
      const url = cells[column];
      if (url === undefined || /^["<]/.test(url) || source.includes(`"${url}"`)) return [];
      const pieces = url.split(mark);
      if (!isAddress(pieces[0] ?? '')) return [];
      const tail = tailOfRow({ cells: pieces });
      const isDoubtful = always || tail === 'field' || (tail === 'either' && !isHeaded);
      return isDoubtful ? [{ line, column, what: `${quoted(url)} was read as one URL`, remedy }] : [];
    });
  });
}
