import { isAscii } from 'node:buffer';
import { walkXml } from '../../formats/xml-walk.js';
import { checkColumns } from '../format.js';
import type { Book } from './book.js';
import type { ChunkReader } from './chunk-reader.js';
import { BLOCK_BYTES } from './limits.js';
import { isEmpty, readRows, type SheetRow, valueAt } from './row-reader.js';
import type { Block, Sheet } from './sheet.js';
import type { Table } from './template.js';
import { unreadable } from './unreadable.js';

const ROWS_END = '</sheetData>';

/** Reads all of a sheet and checks its header. `dayOf` gets each row below that is not empty, and may refuse it. */
export function readSheet(book: Book, table: Table, part: string, dayOf: (row: SheetRow) => number): Promise<Sheet> {
  return book.archive.reading(part, async (reader) => {
    const start = await reader.before('<sheetData');
    const opening = await reader.before('<row');
    if (opening.length === 0) throw unreadable(`sheet "${table.name}" has an unknown layout`);
    const sheet: Sheet = { name: table.name, part, head: '', tail: '', blocks: [], styles: [] };
    const header = await nextRows(reader, sheet, 1);
    checkHeader(book, table, [...readRows(header.toString(), part, 0)][0]);
    sheet.head = Buffer.concat([start, opening, header]).toString('latin1');
    await readBlocks(book, reader, sheet, table.columns.length, dayOf);
    readFrame(sheet, table.columns.length);
    return sheet;
  });
}

/** Whole rows. After the last of them it sets the sheet's tail, and has no more. */
async function nextRows(reader: ChunkReader, sheet: Sheet, minBytes: number): Promise<Buffer> {
  const bytes = await reader.before('<row', minBytes);
  const end = bytes.indexOf(ROWS_END);
  if (end === -1) return bytes;
  sheet.tail = Buffer.concat([bytes.subarray(end), await reader.rest()]).toString('latin1');
  return bytes.subarray(0, end);
}

function checkHeader(book: Book, { name, columns }: Table, row: SheetRow | undefined): void {
  const names = row?.number === 1 ? Array.from(row.cells, (_, at) => String(valueAt(book, row, at) ?? '')) : [];
  checkColumns(names, columns, `Row 1 of its sheet "${name}"`);
}

async function readBlocks(
  book: Book,
  reader: ChunkReader,
  sheet: Sheet,
  width: number,
  dayOf: (row: SheetRow) => number,
): Promise<void> {
  let [number, lastRow] = [1, 1];
  // Empty rows can carry a look. Those at the end give way to new ones.
  let used = { blocks: 0, source: { bytes: 0 }, bytes: 0 };
  for (;;) {
    const bytes = await nextRows(reader, sheet, BLOCK_BYTES);
    if (bytes.length === 0) break;
    const xml = bytes.toString(isAscii(bytes) ? 'latin1' : 'utf8');
    const source = { kind: 'stream', bytes: bytes.length, hasSideCells: false as boolean } satisfies Block['source'];
    let [lastDay, usedEnd] = [0, 0];
    for (const row of readRows(xml, sheet.part, number)) {
      number = row.number;
      if (isEmpty(book, row)) continue;
      lastDay = Math.max(lastDay, dayOf(row));
      [lastRow, usedEnd] = [number, row.end];
      if (row.cells.length > width) source.hasSideCells = true;
      for (let at = 0; at < width; at++) {
        const cell = row.cells[at];
        if (cell) sheet.styles[at] = cell.style ?? '';
      }
    }
    const blocks = sheet.blocks.push({ lastRow, lastDay, source });
    if (usedEnd > 0) used = { blocks, source, bytes: bytes.length - Buffer.byteLength(xml.slice(usedEnd)) };
  }
  sheet.blocks.length = used.blocks;
  used.source.bytes = used.bytes;
}

/** Checks the XML around the rows, and gives columns with no value yet their own style. */
function readFrame(sheet: Sheet, width: number): void {
  const chunks = [Buffer.from(sheet.head + sheet.tail, 'latin1').toString()];
  walkXml(
    { chunks, damaged: (reason) => unreadable(`${sheet.part}: ${reason.replace(/^\d+:\d+: /, '')}`) },
    {
      open({ name, attributes: { min, max, style } }) {
        if (name !== 'col') return;
        for (let at = Number(min) - 1; at < Math.min(Number(max), width); at++) sheet.styles[at] ??= style;
      },
    },
  );
}
