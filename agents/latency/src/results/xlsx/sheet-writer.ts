import type { PartWriter } from '../../formats/zip-writer.js';
import type { Archive } from './archive.js';
import type { Book } from './book.js';
import { rowXml, type Value } from './cells.js';
import { withoutSideResults } from './formulas.js';
import { BLOCK_BYTES } from './limits.js';
import { lastRowOf, noteOf, readSegment, type Sheet, type SheetIndex } from './sheet.js';

/** Rows that are made only as they are written. The first value of each is its time or day. */
export interface NewRows {
  count: number;
  slice(from: number, to: number): Iterable<Value[]>;
}

/** Has the sheet written with its blocks, and below them a range of the new rows. The rest of the sheet stays. */
export async function writeSheet(book: Book, sheet: Sheet, rows: NewRows, from: number, to: number): Promise<void> {
  const { archive } = book;
  const lastRow = lastRowOf(sheet) + to - from;
  archive.rewrite(sheet.part, async (part) => {
    const head = await part.deflate(Buffer.from(stretch(sheet.head, lastRow), 'latin1'));
    const blocks = new BlockWriter(part);
    await writeOldRows(archive, sheet, blocks);
    let number = lastRowOf(sheet);
    for (const values of rows.slice(from, to)) {
      blocks.add(Buffer.from(rowXml(++number, values, sheet.styles)), number, Math.floor(values[0] as number));
      if (blocks.isFull) await blocks.flush();
    }
    await blocks.flush();
    const tail = await part.deflate(Buffer.from(stretch(sheet.tail, lastRow), 'latin1'));
    return noteOf({ head, tail, blocks: blocks.written, styles: sheet.styles });
  });

  // "Format as table" moves the filter to a part of its own. A table has a row below its header, if only an empty one.
  for (const { kind, part } of await archive.relations(sheet.part)) {
    if (kind === 'table') await archive.edit(part, (xml) => stretch(xml, Math.max(lastRow, 2)));
  }
  const [name, quote] = [sheet.name.replace(/[()]/g, '\\$&'), "(?:'|&apos;)?"];
  const filter = new RegExp(`(_FilterDatabase"[^>]*>${quote}${name}${quote}!\\$A\\$1:\\$[A-Z]+\\$)\\d+`, 'g');
  await archive.edit(book.part, (text) => text.replace(filter, (_, range: string) => range + lastRow));
}

function stretch(xml: string, lastRow: number): string {
  return xml.replace(/(<(?:dimension|autoFilter|table)\b[^>]*?\sref="[A-Z]+1:[A-Z]+)\d+"/g, `$1${lastRow}"`);
}

function writeOldRows(archive: Archive, sheet: Sheet, blocks: BlockWriter): Promise<void> {
  return archive.reading(sheet.part, async (reader) => {
    const isStream = sheet.blocks[0]?.source.kind === 'stream';
    if (isStream) await reader.take(sheet.head.length);
    for (const block of sheet.blocks) {
      const { source, lastRow, lastDay } = block;
      if (source.kind === 'text') blocks.add(source.xml, lastRow, lastDay);
      else if (source.kind === 'stream') {
        const xml = await reader.take(source.bytes);
        blocks.add(source.hasSideCells ? withoutSideResults(xml) : xml, lastRow, lastDay);
      } else if (block === sheet.blocks.at(-1) && source.segment.bytes < BLOCK_BYTES) {
        // Or else each small run would leave a block of its own, and the index would grow without end.
        blocks.add(await readSegment(archive, sheet.part, source.segment), lastRow, lastDay);
      } else {
        const segment = await blocks.part.copy(source.segment, archive.packed(sheet.part, source.segment));
        blocks.written.push({ ...segment, lastRow, lastDay });
      }
      if (blocks.isFull) await blocks.flush();
    }
    // Only the end of a part shows whether its checksum holds.
    while (isStream && (await reader.take(BLOCK_BYTES)).length > 0);
  });
}

/** Gathers rows until they make a block. */
class BlockWriter {
  readonly part: PartWriter;
  readonly written: SheetIndex['blocks'] = [];
  #open = { xml: [] as Buffer[], bytes: 0, lastRow: 0, lastDay: 0 };

  constructor(part: PartWriter) {
    this.part = part;
  }

  get isFull(): boolean {
    return this.#open.bytes >= BLOCK_BYTES;
  }

  add(xml: Buffer, lastRow: number, lastDay: number): void {
    const open = this.#open;
    open.xml.push(xml);
    open.bytes += xml.length;
    open.lastRow = lastRow;
    if (lastDay > open.lastDay) open.lastDay = lastDay;
  }

  async flush(): Promise<void> {
    const { xml, bytes, lastRow, lastDay } = this.#open;
    if (bytes === 0) return;
    this.#open = { xml: [], bytes: 0, lastRow: 0, lastDay: 0 };
    const whole = xml.length === 1 ? (xml[0] as Buffer) : Buffer.concat(xml);
    this.written.push({ ...(await this.part.deflate(whole)), lastRow, lastDay });
  }
}
