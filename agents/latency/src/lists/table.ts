import type { Note } from './notes.js';
import { isAddress } from './web-address.js';

/** A text file, or one sheet of a workbook. */
export interface Table {
  /** How a message names it. */
  name: string;
  unit: 'line' | 'row';
  rows: TableRow[];
  notes: Note[];
}

/** The would-be URLs of a file, or of one of its sheets. */
export interface List extends Omit<Table, 'rows'> {
  entries: Entry[];
}

/** Text that should be a URL, and its line. */
export interface Entry {
  line: number;
  text: string;
}

export interface TableRow {
  /** Counted from 1, as an editor shows it. */
  line: number;
  cells: string[];
}

const URL_HEADING =
  /^(?:[\p{L}-]+[ ._-]){0,2}(?:ur[li]|href|link|domain|host|hostname|(?:web)?site|homepage|address|endpoint|loc)(?:e?s)?(?:[ _-]?name)?:?$/iu;

/** Whether a cell reads like the heading of a column of URLs. */
export function isUrlHeading(cell: string): boolean {
  return cell.length < 60 && URL_HEADING.test(cell.replace(/(?<=[a-z])(?=U[Rr][LlIi])/, ' ')) && !isAddress(cell);
}

export function hasAddress(row: TableRow): boolean {
  // Beside the heading "site.url", "site.name" is a heading too.
  return row.cells.some(isAddress) && !row.cells.some((cell) => /^[\w.]+\.ur[li]$/i.test(cell));
}

/** The most common of some numbers, and the smallest of those on a tie. */
export function commonest(values: number[]): number | undefined {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort(([a, ofA], [b, ofB]) => ofB - ofA || a - b)[0]?.[0];
}

/** 0 is A, and 26 is AA. */
export function letterOf(index: number): string {
  return (index >= 26 ? letterOf(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));
}

export function indexOfLetter(letters: string): number {
  return [...letters.toUpperCase()].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1;
}
