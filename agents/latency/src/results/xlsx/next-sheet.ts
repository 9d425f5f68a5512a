import { posix } from 'node:path';
import { relationsPartOf } from '../../formats/xlsx-parts.js';
import type { Book } from './book.js';
import { columnName, rowXml } from './cells.js';
import { readRows } from './row-reader.js';
import type { Sheet } from './sheet.js';
import { FROZEN_HEADER, filterName, type Table } from './template.js';
import { unreadable } from './unreadable.js';

const CONTENT_TYPES = '[Content_Types].xml';
const SHEET_TYPE = 'application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml';

/** Adds an empty sheet that looks like a full one. It is the last tab, since names refer to sheets by their places. */
export async function addNextSheet(book: Book, full: Sheet, table: Table): Promise<Sheet> {
  const { archive } = book;
  const tabs = await archive.elements(book.part, 'sheet');
  const relations = await archive.relations(book.part);
  const id = firstFree('rId#', (id) => relations.some((relation) => relation.id === id));
  const part = firstFree(posix.join(posix.dirname(full.part), 'sheet#.xml'), (part) => archive.has(part));
  const sheetId = Math.max(...tabs.map(({ sheetId }) => Number(sheetId) || 0)) + 1;
  // Strict workbooks have other namespaces, and the type of a relation begins with the one that we need.
  const type = relations.find((relation) => relation.part === full.part)?.type ?? '';
  const namespace = type.slice(0, type.lastIndexOf('/'));

  const insert = (name: string, before: string, element: string): Promise<void> =>
    archive.edit(name, (xml) => {
      if (!xml.includes(before)) throw unreadable(`${name} has an unknown layout`);
      return xml.replace(before, () => element + before);
    });
  const target = posix.relative(`/${posix.dirname(book.part)}`, `/${part}`);
  const tab = `<sheet xmlns:r="${namespace}" name="${table.name}" sheetId="${sheetId}" r:id="${id}"/>`;
  await insert(book.part, '</sheets>', tab);
  await insert(
    relationsPartOf(book.part),
    '</Relationships>',
    `<Relationship Id="${id}" Type="${type}" Target="${target}"/>`,
  );
  await insert(CONTENT_TYPES, '</Types>', `<Override PartName="/${part}" ContentType="${SHEET_TYPE}"/>`);
  await archive.edit(book.part, (xml) => xml.replace('</definedNames>', (end) => filterName(table, tabs.length) + end));
  await book.markNewestFormat();

  const sheet = { ...frameLike(full, table), name: table.name, part, blocks: [], styles: [...full.styles] };
  archive.set(part, sheet.head + sheet.tail);
  return sheet;
}

function firstFree(pattern: string, isTaken: (name: string) => boolean): string {
  for (let number = 1; ; number++) {
    const name = pattern.replace('#', String(number));
    if (!isTaken(name)) return name;
  }
}

// The widths and styles are taken over. All else in the full sheet is about its own rows.
function frameLike({ head, part }: Sheet, { columns }: Table): Pick<Sheet, 'head' | 'tail'> {
  const [header] = readRows(head.slice(head.indexOf('<row', head.indexOf('<sheetData'))), part, 0);
  const styles = columns.map((_, at) => header?.cells[at]?.style);
  const range = `A1:${columnName(columns.length - 1)}1`;
  return {
    head: [
      '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n',
      `<worksheet ${/\bxmlns=("[^"]*"|'[^']*')/.exec(head)?.[0] ?? ''}><dimension ref="${range}"/>${FROZEN_HEADER}`,
      /<cols>.*<\/cols>/s.exec(head)?.[0] ?? '',
      `<sheetData>${rowXml(1, columns, styles)}`,
    ].join(''),
    tail: `</sheetData><autoFilter ref="${range}"/></worksheet>`,
  };
}
