import type { FileHandle } from 'node:fs/promises';
import { pipeline, Readable } from 'node:stream';
import { createInflateRaw } from 'node:zlib';
import { crcOf, joinCrcs } from './crc.js';
import {
  CENTRAL,
  DEFLATED,
  END,
  END_64,
  LOCAL,
  LOCATOR_64,
  record,
  STORED,
  TOO_LARGE,
  ZIP64_FIELD,
  type ZipEntry,
} from './zip-records.js';

const CHUNK_BYTES = 512 * 1024;
const MAX_COMMENT_BYTES = 0xffff;
const MAX_DIRECTORY_BYTES = 64 * 1024 * 1024;
const ENCRYPTED_FLAG = 1;

/** A zip file of any size, read from disk a chunk at a time. */
export class ZipReader {
  readonly entries = new Map<string, ZipEntry>();
  readonly #file: FileHandle;
  readonly #damaged: (reason: string) => Error;

  private constructor(file: FileHandle, damaged: (reason: string) => Error) {
    this.#file = file;
    this.#damaged = damaged;
  }

  static async open(file: FileHandle, damaged: (reason: string) => Error): Promise<ZipReader> {
    const zip = new ZipReader(file, damaged);
    try {
      for (const entry of entriesOf(await zip.#directory())) zip.entries.set(entry.name, entry);
    } catch (error) {
      throw error instanceof RangeError ? damaged('its list of parts is damaged') : error;
    }
    for (const { name, flags, method } of zip.entries.values()) {
      if (flags & ENCRYPTED_FLAG) throw damaged(`${name} is encrypted`);
      if (method !== STORED && method !== DEFLATED) throw damaged(`${name} is packed by an unknown method`);
    }
    return zip;
  }

  /** An entry, or a range of it, as it lies in the file. */
  async *packed(entry: ZipEntry, from = 0, bytes = entry.packedBytes): AsyncGenerator<Buffer> {
    const header = await this.#read(entry.headerAt, LOCAL.bytes);
    if (header.readUInt32LE() !== LOCAL.mark) throw this.#damaged(`${entry.name} is not where it should be`);
    const start = entry.headerAt + LOCAL.bytes + header.readUInt16LE(26) + header.readUInt16LE(28) + from;
    for (let done = 0; done < bytes; done += CHUNK_BYTES) {
      yield await this.#read(start + done, Math.min(CHUNK_BYTES, bytes - done));
    }
  }

  /** It fails once it passes the size that the entry declares, and at its end if the checksum differs. */
  async *unpacked(entry: ZipEntry): AsyncGenerator<Buffer> {
    let chunks: AsyncIterable<Buffer> = this.packed(entry);
    if (entry.method === DEFLATED) {
      // The loop below gets any error.
      const source = Readable.from(chunks, { objectMode: false });
      chunks = pipeline(source, createInflateRaw({ chunkSize: CHUNK_BYTES }), () => {});
    }
    let [bytes, crc] = [0, 0];
    try {
      for await (const chunk of chunks) {
        bytes += chunk.length;
        if (bytes > entry.bytes) break;
        crc = joinCrcs(crc, crcOf(chunk), chunk.length);
        yield chunk;
      }
    } catch (error) {
      if (!(error as NodeJS.ErrnoException).code?.startsWith('Z_')) throw error;
      throw this.#damaged(`${entry.name} is damaged`);
    }
    if (bytes !== entry.bytes || crc !== entry.crc) throw this.#damaged(`${entry.name} is damaged`);
  }

  async #directory(): Promise<Buffer> {
    const { size } = await this.#file.stat();
    const tailAt = Math.max(0, size - LOCATOR_64.bytes - END.bytes - MAX_COMMENT_BYTES);
    const tail = await this.#read(tailAt, size - tailAt);
    const end = tail.lastIndexOf(record([4, END.mark]), -END.bytes);
    if (end === -1) throw this.#damaged('it is no zip file, or is cut short');
    let [bytes, at] = [tail.readUInt32LE(end + 12), tail.readUInt32LE(end + 16)];
    const locator = end - LOCATOR_64.bytes;
    if (locator >= 0 && tail.readUInt32LE(locator) === LOCATOR_64.mark) {
      const end64 = await this.#read(readLong(tail, locator + 8), END_64.bytes);
      [bytes, at] = [readLong(end64, 40), readLong(end64, 48)];
    }
    if (bytes > MAX_DIRECTORY_BYTES) throw this.#damaged('it has too many parts');
    return this.#read(at, bytes);
  }

  async #read(at: number, bytes: number): Promise<Buffer> {
    const buffer = Buffer.allocUnsafe(bytes);
    for (let done = 0; done < bytes; ) {
      const { bytesRead } = await this.#file.read(buffer, done, bytes - done, at + done);
      if (bytesRead === 0) throw this.#damaged('it is cut short');
      done += bytesRead;
    }
    return buffer;
  }
}

function* entriesOf(directory: Buffer): Iterable<ZipEntry> {
  for (let rest = directory; rest.length > 0; ) {
    if (rest.readUInt32LE() !== CENTRAL.mark) throw new RangeError('A record lacks its mark.');
    const nameEnd = CENTRAL.bytes + rest.readUInt16LE(28);
    const fieldsEnd = nameEnd + rest.readUInt16LE(30);
    const rawName = rest.subarray(CENTRAL.bytes, nameEnd);
    const fields = fieldsOf(rest.subarray(nameEnd, fieldsEnd));
    // The zip64 field holds only those numbers that are too large, in the order in which they are read below.
    let longs = 0;
    const numberAt = (at: number): number => {
      const short = rest.readUInt32LE(at);
      return short === TOO_LARGE ? readLong(fields.get(ZIP64_FIELD) ?? Buffer.alloc(0), 8 * longs++) : short;
    };
    yield {
      name: rawName.toString(),
      rawName,
      flags: rest.readUInt16LE(8),
      method: rest.readUInt16LE(10),
      modified: rest.readUInt32LE(12),
      crc: rest.readUInt32LE(16),
      bytes: numberAt(24),
      packedBytes: numberAt(20),
      headerAt: numberAt(42),
      fields,
    };
    rest = rest.subarray(fieldsEnd + rest.readUInt16LE(32));
  }
}

function fieldsOf(extra: Buffer): Map<number, Buffer> {
  const fields = new Map<number, Buffer>();
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    fields.set(extra.readUInt16LE(at), extra.subarray(at + 4, at + 4 + extra.readUInt16LE(at + 2)));
  }
  return fields;
}

function readLong(buffer: Buffer, at: number): number {
  return Number(buffer.readBigUInt64LE(at));
}
