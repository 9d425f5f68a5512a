import { buffer } from 'node:stream/consumers';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { inflateSegment, type Segment } from '../../formats/zip-writer.js';
import type { Archive } from './archive.js';

// Raise it when the index or the summary's rules change: the next run then reads all of a workbook again.
const INDEX_VERSION = 1;

/** One of our sheets, but for its rows, which stay on disk. */
export interface Sheet {
  name: string;
  part: string;
  /** The XML up to the end of the header row, and from the end of the rows. A byte to a character. */
  head: string;
  tail: string;
  /** Up to the last row with anything in it. */
  blocks: Block[];
  /** For each column, the style of its last value, or else its own. Programs renumber styles when they save. */
  styles: (string | undefined)[];
}

export interface Block {
  lastRow: number;
  /** No row of it is of a later day. */
  lastDay: number;
  source: BlockSource;
}

type BlockSource =
  /** In a part that we packed. */
  | { kind: 'segment'; segment: Segment }
  /** The next bytes of a part that another program packed. */
  | { kind: 'stream'; bytes: number; hasSideCells: boolean }
  | { kind: 'text'; xml: Buffer };

/** What lets the next run find the rows of a day in a sheet, and copy the others unread. */
export interface SheetIndex {
  head: Segment;
  tail: Segment;
  blocks: (Segment & Pick<Block, 'lastRow' | 'lastDay'>)[];
  styles: (string | null | undefined)[];
}

export function lastRowOf(sheet: Sheet): number {
  return sheet.blocks.at(-1)?.lastRow ?? 1;
}

export function noteOf(index: SheetIndex): Buffer {
  return deflateRawSync(JSON.stringify({ version: INDEX_VERSION, ...index }));
}

/** Undefined unless the workbook is as a run of this version left it. */
export function indexOf(archive: Archive, part: string): SheetIndex | undefined {
  const note = archive.notes.get(part);
  const index = note && JSON.parse(inflateRawSync(note).toString());
  return index?.version === INDEX_VERSION ? index : undefined;
}

export async function indexedSheet(archive: Archive, name: string, part: string, index: SheetIndex): Promise<Sheet> {
  return {
    name,
    part,
    head: (await readSegment(archive, part, index.head)).toString('latin1'),
    tail: (await readSegment(archive, part, index.tail)).toString('latin1'),
    blocks: index.blocks.map(({ lastRow, lastDay, ...segment }) => ({
      lastRow,
      lastDay,
      source: { kind: 'segment', segment },
    })),
    styles: index.styles.map((style) => style ?? undefined),
  };
}

export async function readSegment(archive: Archive, part: string, segment: Segment): Promise<Buffer> {
  return inflateSegment(await buffer(archive.packed(part, segment)));
}
