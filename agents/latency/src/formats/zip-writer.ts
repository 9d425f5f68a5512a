import type { FileHandle } from 'node:fs/promises';
import { constants, deflateRawSync, inflateRawSync } from 'node:zlib';
import { crcOf, joinCrcs } from './crc.js';
import { MAX_NOTE_BYTES, NOTE_FIELD, Seal } from './zip-notes.js';
import type { ZipReader } from './zip-reader.js';
import {
  CENTRAL,
  DEFLATED,
  END,
  END_64,
  LOCAL,
  LOCATOR_64,
  record,
  TOO_LARGE,
  UTF8_FLAG,
  ZIP64_FIELD,
  type ZipEntry,
} from './zip-records.js';

// The quickest. The usual level takes three times as long to save a fifth.
const LEVEL = 1;
const CHUNK_BYTES = 256 * 1024;
const LAST_DEFLATE_BLOCK = Buffer.from([3, 0]);
// 1 January 1980, as Excel dates every part.
const MODIFIED = 0x00210000;
const VERSION = { plain: 20, zip64: 45 };
const MAX_ENTRIES = 0xffff;
// The padding that Office itself writes. It keeps room for a zip64 field until a part's size is known.
const PADDING = record([2, 0xa220], [2, 16], [2, 0xa028], [2, 0], [4, 0], [8, 0]);

/** A stretch of a part that is deflated by itself, so that it can be read or copied without the rest. */
export interface Segment {
  /** From the start of the packed part. */
  at: number;
  packedBytes: number;
  bytes: number;
  crc: number;
}

export interface PartWriter {
  deflate(bytes: Uint8Array): Promise<Segment>;
  copy(segment: Segment, packed: AsyncIterable<Buffer>): Promise<Segment>;
}

/** Writes a part's content, and may resolve with a note on it. A note that is too long is left out. */
export type PartContent = (part: PartWriter) => Promise<Buffer | undefined>;

export function inflateSegment(packed: Buffer): Buffer {
  return inflateRawSync(packed, { finishFlush: constants.Z_SYNC_FLUSH });
}

/** Writes a zip file of any size into an empty file. It uses zip64 only where it must, since some readers lack it. */
export class ZipWriter {
  readonly #file: FileHandle;
  readonly #seal = new Seal();
  readonly #written: { entry: ZipEntry; note: Buffer | undefined }[] = [];
  #at = 0;

  constructor(file: FileHandle) {
    this.#file = file;
  }

  /** Takes a part over without unpacking it. */
  async copy(source: ZipReader, old: ZipEntry): Promise<void> {
    const entry = this.#begin({ ...old, flags: old.flags & UTF8_FLAG });
    for await (const chunk of source.packed(old)) await this.#append(chunk);
    await this.#end(entry, undefined);
  }

  async add(name: string, content: PartContent): Promise<void> {
    const how = { flags: UTF8_FLAG, method: DEFLATED, modified: MODIFIED, fields: new Map() };
    const entry = this.#begin({ name, rawName: Buffer.from(name), ...how, crc: 0, bytes: 0, packedBytes: 0 });
    const start = this.#at;
    const copy = async (
      { bytes, crc }: Pick<Segment, 'bytes' | 'crc'>,
      packed: AsyncIterable<Buffer> | Buffer[],
    ): Promise<Segment> => {
      const at = this.#at;
      for await (const chunk of packed) await this.#append(chunk);
      entry.crc = joinCrcs(entry.crc, crc, bytes);
      entry.bytes += bytes;
      return { at: at - start, packedBytes: this.#at - at, bytes, crc };
    };
    const deflate = (bytes: Uint8Array): Promise<Segment> =>
      copy({ bytes: bytes.length, crc: crcOf(bytes) }, [
        // A flush ends on a whole byte, and leaves the stream open for what follows.
        deflateRawSync(bytes, { level: LEVEL, chunkSize: CHUNK_BYTES, finishFlush: constants.Z_SYNC_FLUSH }),
      ]);
    const note = await content({ copy, deflate });
    await this.#append(LAST_DEFLATE_BLOCK);
    entry.packedBytes = this.#at - start;
    await this.#end(entry, note && note.length <= MAX_NOTE_BYTES ? note : undefined);
  }

  async finish(): Promise<void> {
    const directory = Buffer.concat(
      this.#written.map(({ entry, note }) => centralRecord(entry, note && this.#seal.fieldFor(note))),
    );
    await this.#write(
      Buffer.concat([directory, endRecords(this.#written.length, this.#at, directory.length)]),
      this.#at,
    );
  }

  #begin(entry: Omit<ZipEntry, 'headerAt'>): ZipEntry {
    const headerAt = this.#at;
    this.#at += LOCAL.bytes + entry.rawName.length + PADDING.length;
    return { ...entry, headerAt };
  }

  async #end(entry: ZipEntry, note: Buffer | undefined): Promise<void> {
    await this.#write(localRecord(entry), entry.headerAt);
    this.#seal.endEntry(entry);
    this.#written.push({ entry, note });
  }

  async #append(packed: Buffer): Promise<void> {
    this.#seal.addChunk(packed);
    await this.#write(packed, this.#at);
    this.#at += packed.length;
  }

  async #write(bytes: Buffer, at: number): Promise<void> {
    for (let done = 0; done < bytes.length; ) {
      done += (await this.#file.write(bytes, done, bytes.length - done, at + done)).bytesWritten;
    }
  }
}

function localRecord(entry: ZipEntry): Buffer {
  const isLarge = Math.max(entry.bytes, entry.packedBytes) >= TOO_LARGE;
  const extra = isLarge ? field(ZIP64_FIELD, record([8, entry.bytes], [8, entry.packedBytes])) : PADDING;
  return Buffer.concat([record([4, LOCAL.mark]), description(entry, isLarge, extra), entry.rawName, extra]);
}

function centralRecord(entry: ZipEntry, note: Buffer | undefined): Buffer {
  const { bytes, packedBytes, headerAt } = entry;
  const isLarge = Math.max(bytes, packedBytes, headerAt) >= TOO_LARGE;
  const extra = Buffer.concat([
    ...(isLarge ? [field(ZIP64_FIELD, record([8, bytes], [8, packedBytes], [8, headerAt]))] : []),
    ...(note ? [field(NOTE_FIELD, note)] : []),
  ]);
  return Buffer.concat([
    record([4, CENTRAL.mark], [2, VERSION.zip64]),
    description(entry, isLarge, extra),
    // No comment, the first disk, and no attributes.
    record([2, 0], [2, 0], [2, 0], [4, 0], [4, isLarge ? TOO_LARGE : headerAt]),
    entry.rawName,
    extra,
  ]);
}

/** What the two records of a part share. */
function description(entry: ZipEntry, isLarge: boolean, extra: Buffer): Buffer {
  return record(
    [2, isLarge ? VERSION.zip64 : VERSION.plain],
    [2, entry.flags],
    [2, entry.method],
    [4, entry.modified],
    [4, entry.crc],
    [4, isLarge ? TOO_LARGE : entry.packedBytes],
    [4, isLarge ? TOO_LARGE : entry.bytes],
    [2, entry.rawName.length],
    [2, extra.length],
  );
}

function endRecords(entries: number, at: number, bytes: number): Buffer {
  const count = Math.min(entries, MAX_ENTRIES);
  const end = record([4, END.mark], [4, 0], [2, count], [2, count], [4, bytes], [4, Math.min(at, TOO_LARGE)], [2, 0]);
  if (entries < MAX_ENTRIES && at < TOO_LARGE) return end;
  return Buffer.concat([
    record([4, END_64.mark], [8, END_64.bytes - 12], [2, VERSION.zip64], [2, VERSION.zip64], [4, 0], [4, 0]),
    record([8, entries], [8, entries], [8, bytes], [8, at]),
    record([4, LOCATOR_64.mark], [4, 0], [8, at + bytes], [4, 1]),
    end,
  ]);
}

function field(id: number, data: Buffer): Buffer {
  return Buffer.concat([record([2, id], [2, data.length]), data]);
}
