import { closeSync, mkdirSync, openSync, rmSync, writeFileSync } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { badShipment, checkPath, isSize, parseJson } from './manifest.js';
import type { IndexEntry } from './part-writer.js';

const READ_BYTES = 512 * 1024;
const MAX_INDEX_BYTES = 64 * 1024 ** 2;

/**
 * Writes the files of a part below `folder`, and gives their paths. They are copies, so a job that changes them
 * changes no cache.
 */
export async function unpackPart(part: FileHandle, folder: string, signal: AbortSignal): Promise<string[]> {
  const { index, start } = await readIndex(part);
  const made = new Set<string>();
  const buffer = Buffer.allocUnsafe(READ_BYTES);
  let unwritten = buffer.subarray(0, 0);
  let position = start;
  for (const [path, bytes, executable] of index) {
    const file = join(folder, path);
    if (!made.has(dirname(file))) mkdirSync(dirname(file), { recursive: true });
    made.add(dirname(file));
    // Synchronous writes are several times quicker for small files, and each read gives the event loop a turn.
    const descriptor = create(file, executable ? 0o755 : 0o644);
    try {
      for (let left = bytes; left > 0; ) {
        if (unwritten.length === 0) {
          signal.throwIfAborted();
          const { bytesRead } = await part.read(buffer, 0, READ_BYTES, position);
          if (bytesRead === 0) throw badShipment('a part ends early');
          position += bytesRead;
          unwritten = buffer.subarray(0, bytesRead);
        }
        const piece = unwritten.subarray(0, left);
        writeFileSync(descriptor, piece);
        unwritten = unwritten.subarray(piece.length);
        left -= piece.length;
      }
    } finally {
      closeSync(descriptor);
    }
  }
  return index.map(([path]) => path);
}

function create(file: string, mode: number): number {
  try {
    return openSync(file, 'w', mode);
  } catch (error) {
    // Two parts may hold one file, such as a declared file of a package, and the first has made it read-only.
    if ((error as NodeJS.ErrnoException).code !== 'EACCES') throw error;
    rmSync(file, { force: true });
    return openSync(file, 'w', mode);
  }
}

async function readIndex(part: FileHandle): Promise<{ index: IndexEntry[]; start: number }> {
  const { size } = await part.stat();
  const indexBytes = (await part.read(Buffer.alloc(4), 0, 4, 0)).buffer.readUInt32BE();
  const start = 4 + indexBytes;
  if (indexBytes > MAX_INDEX_BYTES || start > size) throw badShipment('the index of a part is malformed');
  const { buffer } = await part.read(Buffer.alloc(indexBytes), 0, indexBytes, 4);
  const index = parseJson(buffer.toString(), 'the index of a part');
  if (!Array.isArray(index) || !index.every((entry) => Array.isArray(entry) && isSize(entry[1]))) {
    throw badShipment('the index of a part is malformed');
  }
  for (const [path] of index) checkPath(path);
  if (index.reduce((sum, [, bytes]) => sum + bytes, start) !== size) throw badShipment('a part does not fit its index');
  return { index, start };
}
