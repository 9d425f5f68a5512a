import { type Attributes, walkXml } from '../../formats/xml-walk.js';
import { checkColumns } from '../format.js';
import { unreadable } from './archive.js';
import type { Book } from './book.js';
import { columnOf, serialOf, unescapeText, type Value } from './cells.js';

/** One of our sheets, as it was found. */
export interface Sheet {
  name: string;
  part: string;
  /** The number of the last row with anything in it. */
  lastRow: number;
  /** How many row elements there are, and how many of them up to the last row. Empty ones can carry a look. */
  elements: number;
  usedElements: number;
  /** For each column, the style of its last value, or else its own. Programs renumber styles when they save. */
  styles: (string | undefined)[];
}

export interface SheetRow {
  number: number;
  values: (Value | undefined)[];
  hasFormula: boolean;
}

/** Checks the header, and hands over each row below it that is not empty. */
export function readSheet(
  book: Book,
  { name, columns }: { name: string; columns: readonly string[] },
  onRow: (row: SheetRow) => void,
): Sheet {
  const sheet: Sheet = { name, part: book.partOfSheet(name), lastRow: 0, elements: 0, usedElements: 0, styles: [] };
  if (!book.archive.get(sheet.part).includes('<sheetData')) throw unreadable(`sheet "${name}" has an unknown layout`);
  const checkHeader = (values: SheetRow['values']): void =>
    checkColumns(
      Array.from(values, (value) => String(value ?? '')),
      columns,
      `Row 1 of its sheet "${name}"`,
    );
  let row: SheetRow = { number: 0, values: [], hasFormula: false };
  let cell: Attributes = {};
  let column = -1;
  let content = '';
  let isInside = false;
  walkXml(book.archive.xml(sheet.part), {
    open({ name: tag, attributes }) {
      if (tag === 'sheetData') isInside = true;
      else if (tag === 'col') {
        const end = Math.min(Number(attributes.max), columns.length);
        for (let at = Number(attributes.min) - 1; at < end; at++) sheet.styles[at] = attributes.style;
      } else if (!isInside) return;
      else if (tag === 'c') {
        cell = attributes;
        column = cell.r === undefined ? column + 1 : columnOf(cell.r);
        content = '';
      } else if (tag === 'row') {
        row = { number: Number(attributes.r ?? row.number + 1), values: [], hasFormula: false };
        column = -1;
      } else if (tag === 'f') row.hasFormula = true;
    },
    close({ name: tag, text }) {
      if (!isInside) return;
      if (tag === 'v' || tag === 't') content += text;
      else if (tag === 'c' && content !== '') {
        const value = cellValue(book, cell.t, content);
        if (value !== '') row.values[column] = value;
        if (row.number > 1) sheet.styles[column] = cell.s;
      } else if (tag === 'row') {
        sheet.elements++;
        if (row.values.length === 0 && !row.hasFormula) return;
        if (sheet.lastRow === 0) checkHeader(row.number === 1 ? row.values : []);
        else onRow(row);
        sheet.lastRow = row.number;
        sheet.usedElements = sheet.elements;
      } else if (tag === 'sheetData') isInside = false;
    },
  });
  if (sheet.lastRow === 0) checkHeader([]);
  return sheet;
}

function cellValue(book: Book, type: string | undefined, content: string): Value {
  if (type === undefined || type === 'n') return Number(content);
  if (type === 's') return book.strings[Number(content)] ?? '';
  if (type === 'b') return content === '1' || content === 'true';
  if (type === 'd') return serialOf(content.replace(/(T[\d:.]+)$/, '$1Z'), book.is1904);
  return unescapeText(content);
}
