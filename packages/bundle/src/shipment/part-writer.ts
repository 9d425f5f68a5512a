import { createHash } from 'node:crypto';
import { createReadStream, readFileSync, statSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { VisorError } from '@taskvisor/base';
import { portablePath } from '../paths.js';
import type { Stamp } from './file-stamp.js';

/** A piece of a shipment, addressed by the SHA-256 of its bytes. */
export interface Part {
  readonly digest: string;
  readonly bytes: number;
  /** What it holds, for messages. */
  readonly label: string;
  /** Whether it belongs to the program's packages, which seldom change from one run to the next. */
  readonly isOfPackages?: boolean;
  /** Gives the bytes, as often as asked. It throws if a file has changed since the digest was taken. */
  read(): AsyncIterable<Uint8Array>;
}

/** A file of a part: its path in the part, and its bytes or where on disk they are. */
export interface PartFile {
  readonly path: string;
  readonly bytes: number;
  readonly executable: boolean;
  readonly content: Buffer | { readonly file: string };
  /** If it came from a disk, and is to keep its mode and time. */
  readonly stamp?: Stamp | undefined;
}

/** One row of the index that starts a part. */
export type IndexEntry = [path: string, bytes: number, executable: boolean];

const CHUNK_BYTES = 256 * 1024;

/**
 * A part is the length of an index as 4 bytes, big-endian; the index as JSON; then the files' bytes, in order.
 * It holds no times or owners, so equal files give an equal digest.
 */
export async function makePart(label: string, files: readonly PartFile[]): Promise<Part> {
  const hash = createHash('sha256');
  for await (const chunk of chunks(files)) hash.update(chunk);
  return partOf({ label, digest: hash.digest('hex'), bytes: partBytes(files) }, () => files);
}

/** A part whose digest is known. `refuted` is told if its files turn out to give another. */
export function partOf(facts: Omit<Part, 'read'>, files: () => readonly PartFile[], refuted?: () => void): Part {
  return {
    ...facts,
    async *read() {
      const again = createHash('sha256');
      for await (const chunk of chunks(files())) {
        again.update(chunk);
        yield chunk;
      }
      if (again.digest('hex') === facts.digest) return;
      refuted?.();
      throw changed(facts.label);
    },
  };
}

function partBytes(files: readonly PartFile[]): number {
  return files.reduce((sum, file) => sum + file.bytes, header(files).length);
}

/** A file on disk, for a part that is unpacked in the mirror of `folder`. */
export function fileOnDisk(folder: string, file: string): PartFile & { stamp: Stamp } {
  return stampedFile(portablePath(folder, file), file, stampOf(file));
}

export function stampedFile(path: string, file: string, stamp: Stamp): PartFile & { stamp: Stamp } {
  return { path, bytes: stamp.size, executable: (stamp.mode & 0o100) !== 0, content: { file }, stamp };
}

export function stampOf(file: string): Stamp {
  try {
    return statSync(file);
  } catch (error) {
    throw unreadable(file, error);
  }
}

/** For code, which is small, and is edited or rebuilt while jobs run: that must not break a later read of its part. */
export function fileReadNow(folder: string, file: string): PartFile {
  const onDisk = fileOnDisk(folder, file);
  const content = readFileSync(file);
  return { ...onDisk, bytes: content.length, content };
}

export function fileInMemory(path: string, content: Buffer): PartFile {
  return { path, bytes: content.length, executable: false, content };
}

function header(files: readonly PartFile[]): Buffer {
  const index = Buffer.from(JSON.stringify(files.map((file): IndexEntry => [file.path, file.bytes, file.executable])));
  const length = Buffer.alloc(4);
  length.writeUInt32BE(index.length);
  return Buffer.concat([length, index]);
}

async function* chunks(files: readonly PartFile[]): AsyncGenerator<Buffer> {
  let held = [header(files)];
  let heldBytes = 0;
  for (const file of files) {
    for await (const piece of pieces(file)) {
      held.push(piece);
      heldBytes += piece.length;
      if (heldBytes < CHUNK_BYTES) continue;
      yield Buffer.concat(held);
      held = [];
      heldBytes = 0;
      await setImmediate();
    }
  }
  if (held.length > 0) yield Buffer.concat(held);
}

async function* pieces({ content, bytes }: PartFile): AsyncGenerator<Buffer> {
  if (Buffer.isBuffer(content)) return yield content;
  let readBytes = 0;
  try {
    // A package is thousands of small files, which the thread pool would read several times slower.
    const source =
      bytes <= CHUNK_BYTES
        ? [readFileSync(content.file)]
        : createReadStream(content.file, { highWaterMark: CHUNK_BYTES });
    for await (const piece of source) {
      readBytes += piece.length;
      if (readBytes > bytes) break;
      yield piece;
    }
  } catch (error) {
    throw unreadable(content.file, error);
  }
  if (readBytes !== bytes) throw changed(content.file);
}

function changed(what: string): VisorError {
  return new VisorError('BAD_SHIPMENT', `${what} changed while it was being shipped. Run again once it is at rest.`);
}

function unreadable(file: string, cause: unknown): VisorError {
  const { code } = cause as NodeJS.ErrnoException;
  return new VisorError('FILE_NOT_FOUND', `Cannot ship ${file}: it is gone or cannot be read (${code}).`, { cause });
}
