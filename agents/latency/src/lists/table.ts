import { isAddress } from './web-address.js';

/** A text file, or one sheet of a workbook. */
export interface Table {
  /** How a message names it. */
  name: string;
  unit: 'line' | 'row';
  rows: TableRow[];
}

export interface TableRow {
  /** Counted from 1, as an editor shows it. */
  line: number;
  cells: string[];
}

const URL_HEADING =
  /^(?:[\p{L}-]+[ _-]){0,2}(?:ur[li]|link|domain|host|hostname|(?:web)?site|homepage|address|endpoint|loc)(?:e?s)?(?:[ _-]?name)?:?$/iu;

/** Whether a cell reads like the heading of a column of URLs. */
export function isUrlHeading(cell: string): boolean {
  return cell.length < 60 && URL_HEADING.test(cell);
}

export function hasAddress(row: TableRow): boolean {
  return row.cells.some(isAddress);
}

/** Whether a row has content, and is no comment. A "#" heading and an error such as "#N/A" are content. */
export function isContent(cells: string[]): boolean {
  const first = cells.find((cell) => cell !== '');
  if (first === undefined) return false;
  if (first === '#') return cells.filter((cell) => cell !== '').length > 1;
  if (/^#(?:N\/A|[A-Z/0]+[!?])$/.test(first)) return true;
  return !/^(?:#|\/\/)/.test(cells[0] ?? '');
}

/** 0 is A, and 26 is AA. */
export function letterOf(index: number): string {
  return (index >= 26 ? letterOf(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));
}

export function indexOfLetter(letters: string): number {
  return [...letters.toUpperCase()].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1;
}
