import type { Note } from './notes.js';
import type { TableRow } from './table.js';
import { isAddress, quoted } from './web-address.js';

const ERROR_VALUE = /^#(?:N\/A|[A-Z/0]+[!?])$/;

/** How a row's first cell is written: in a sheet or in quotes, between separators, or as the start of a line of words. */
export type Written = 'literal' | 'field' | 'words';

/** Drops blank rows and comments. A row that may be data, with a name such as "#general", is told of. */
export function withoutComments<Row extends TableRow>(
  rows: Row[],
  notes: Note[],
  writtenOf: (row: Row) => Written,
): Row[] {
  // Among rows that are numbered 1 and 3, "#2" was commented out.
  const numbered = rows.some(({ cells }) => /^\d+$/.test(cells[0] ?? ''));
  return rows.filter((row) => {
    const { line, cells } = row;
    const first = cells[0] ?? '';
    if (!/^(?:#|\/\/)/.test(first)) return cells.some(Boolean);
    const written = writtenOf(row);
    const [label = '', ...rest] = written === 'words' ? first.split(/\s+/) : cells;
    if (ERROR_VALUE.test(label)) return true;
    if (label === '#') return written !== 'words' && rest.some(Boolean);
    if (/^\/\/[^\s/]/.test(label) && !label.includes('://') && isAddress(label.slice(2))) {
      const remedy = 'If it is a URL, start it with https://. If not, put a space after the //.';
      notes.push({ line, what: `${quoted(label)} was skipped as a comment`, remedy });
    }
    if (label.startsWith('//') || isAddress(label.replace(/^#+/, '')) || !rest.some(isAddress)) return false;
    if (/^#+$/.test(label) && written === 'words') return false;
    if (written === 'literal' ? !/^#\s/.test(label) : /^#\d/.test(label) && !(numbered && /^#\d+$/.test(label))) {
      return true;
    }
    const remedy = 'If it is a row, remove the #. If not, start it with // instead.';
    notes.push({ line, what: `the row ${quoted(label)} was skipped as a comment`, remedy });
    return false;
  });
}
