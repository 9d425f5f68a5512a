import { inParts } from '../format.js';
import { unreadable } from './archive.js';
import type { Book } from './book.js';
import { rowXml, type Value } from './cells.js';
import type { Sheet } from './sheet-reader.js';

/** Writes rows below the header or below the last row, in place of all that follow. The rest of the sheet stays. */
export function writeRows(book: Book, sheet: Sheet, below: 'header' | 'last row', rows: Value[][]): void {
  const { archive } = book;
  const xml = archive.get(sheet.part);
  const start = xml.indexOf('<sheetData');
  const end = xml.lastIndexOf('</sheetData>');
  const [keptRow, keptElements] = below === 'header' ? [1, 1] : [sheet.lastRow, sheet.usedElements];
  let cut = end;
  for (let left = sheet.elements; left > keptElements; left--) cut = xml.lastIndexOf('<row', cut - 1);
  if (cut <= start) throw unreadable(`sheet "${sheet.name}" has an unknown layout`);

  const lastRow = keptRow + rows.length;
  const stretch = (text: string): string =>
    text.replace(/(<(?:dimension|autoFilter|table)\b[^>]*?\sref="[A-Z]+1:[A-Z]+)\d+"/g, `$1${lastRow}"`);
  archive.set(
    sheet.part,
    Buffer.concat([
      Buffer.from(stretch(xml.toString('utf8', 0, start))),
      xml.subarray(start, cut),
      ...inParts(rows, (values, at) => Buffer.from(rowXml(keptRow + 1 + at, values, sheet.styles))),
      Buffer.from(stretch(xml.toString('utf8', end))),
    ]),
  );
  // "Format as table" moves the filter to a part of its own.
  for (const { kind, part } of archive.relations(sheet.part)) if (kind === 'table') archive.edit(part, stretch);
  const filter = new RegExp(
    `(_FilterDatabase"[^>]*>(?:'|&apos;)?${sheet.name}[^!<]{0,6}!\\$A\\$1:\\$[A-Z]+\\$)\\d+`,
    'g',
  );
  archive.edit(book.part, (text) => text.replace(filter, (_, range: string) => range + lastRow));
}
