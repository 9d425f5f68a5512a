import { walkXml } from '../../formats/xml-walk.js';
import type { Book } from './book.js';
import { columnName, columnOf, serialOf, unescapeText, type Value } from './cells.js';
import { SAMPLES } from './template.js';
import { unreadable } from './unreadable.js';

export interface SheetRow {
  number: number;
  /** By column. Only those that hold something. */
  cells: (Cell | undefined)[];
  xml: string;
  /** Where it ends in the text that was read. */
  end: number;
}

interface Cell {
  style: string | undefined;
  type: string | undefined;
  content: string;
}

// A row as we, Excel and LibreOffice write it. One match reads it many times faster than an XML parser, which gets
// every row that does not match. The groups are the row's number, then each column's style, type and content.
const ATTRIBUTES = '(?: [\\w:]+="[^"<&]*")*';
const TEXT = '[^<&]*(?:&(?:amp|lt|gt|quot|apos);[^<&]*)*';
const CONTENT = `(?:<f${ATTRIBUTES}>(?:TRUE|FALSE)\\(\\)</f>)?(?:<v>|<is><t${ATTRIBUTES}>)(${TEXT})(?:</v>|</t></is>)`;
const CELLS = SAMPLES.columns.map(
  (_, at) => `(?:<c r="${columnName(at)}\\d+"(?: s="(\\d+)")?(?: t="(\\w+)")?(?:>(?:${CONTENT})?</c>| ?/>))?`,
);
const PLAIN_ROW = new RegExp(
  `<row r="(\\d+)"${ATTRIBUTES}(?:>${CELLS.join('')}(?:<c${ATTRIBUTES}/>)*</row>| ?/>)\\s*`,
  'y',
);
const ENTITIES: Record<string, string> = { '&amp;': '&', '&lt;': '<', '&gt;': '>', '&quot;': '"', '&apos;': "'" };

/** The row elements of a stretch of a sheet. One with no number of its own follows the one before. */
export function* readRows(xml: string, part: string, rowBefore: number): Iterable<SheetRow> {
  for (let at = 0, number = rowBefore; at < xml.length; ) {
    const row = plainRow(xml, at) ?? parsedRow(xml, at, part, number + 1);
    ({ end: at, number } = row);
    yield row;
  }
}

function plainRow(xml: string, at: number): SheetRow | undefined {
  PLAIN_ROW.lastIndex = at;
  const match = PLAIN_ROW.exec(xml);
  if (match === null) return undefined;
  const cells: SheetRow['cells'] = [];
  for (let column = 0, group = 2; group < match.length; column++, group += 3) {
    const [type, text] = [match[group + 1], match[group + 2]];
    if (!text) continue;
    const hasEntity = type !== undefined && text.includes('&');
    const content = hasEntity ? text.replace(/&\w+;/g, (entity) => ENTITIES[entity] as string) : text;
    cells[column] = { style: match[group], type, content };
  }
  return { number: Number(match[1]), cells, xml: match[0], end: PLAIN_ROW.lastIndex };
}

function parsedRow(xml: string, at: number, part: string, number: number): SheetRow {
  const next = xml.indexOf('<row', at + 1);
  const end = next === -1 ? xml.length : next;
  const row: SheetRow = { number, cells: [], xml: xml.slice(at, end), end };
  let column = -1;
  let content = '';
  const damaged = (reason: string): Error =>
    unreadable(`${part}, row ${row.number}: ${reason.replace(/^\d+:\d+: /, '')}`);
  walkXml(
    { chunks: [row.xml], damaged },
    {
      open({ name, attributes: { r } }) {
        if (name === 'row' && r !== undefined) row.number = Number(r);
        if (name !== 'c') return;
        column = r === undefined ? column + 1 : columnOf(r);
        content = '';
      },
      close({ name, parent, attributes, text }) {
        if (name === 'v' || (name === 't' && parent !== 'rPh')) content += text;
        else if (name === 'c' && content !== '')
          row.cells[column] = { style: attributes.s, type: attributes.t, content };
      },
    },
  );
  if (!Number.isInteger(row.number)) throw unreadable(`${part} has a row whose number is not one`);
  return row;
}

/** Null for an empty cell, and for one with empty text. */
export function valueAt(book: Book, row: SheetRow, column: number): Value {
  const cell = row.cells[column];
  if (cell === undefined) return null;
  const { type, content } = cell;
  if (type === undefined || type === 'n') return Number(content);
  if (type === 's') return book.strings[Number(content)] || null;
  if (type === 'b') return content === '1' || content === 'true';
  if (type === 'd') return serialOf(content.replace(/(T[\d:.]+)$/, '$1Z'), book.is1904);
  return content.includes('_x') ? unescapeText(content) : content;
}

export function hasFormula(row: SheetRow): boolean {
  return /<f[\s/>]/.test(row.xml);
}

export function isEmpty(book: Book, row: SheetRow): boolean {
  return row.cells.every((_, column) => valueAt(book, row, column) === null) && !hasFormula(row);
}
