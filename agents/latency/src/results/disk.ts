import { type FileHandle, open, readFile, rename, stat, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Change } from './format.js';

/** Enough of a text file to learn its habits from, however long it has grown. */
export interface Ends {
  head: Buffer;
  tail: Buffer;
  sizeBytes: number;
}

// Even, so that both ends of a UTF-16 file begin at a character.
const END_BYTES = 1024 * 1024;

/** Carries a change out so that neither a crash nor a full disk harms what the file had. Resolves with its news. */
export async function applyChange(path: string, change: Change, draft: string): Promise<string[]> {
  if (change.kind === 'rewrite') return replace(path, draft, change.write);
  if (change.kind === 'append') await append(path, change.keepBytes, change.parts);
  else await replace(path, draft, (file) => writeFile(file, change.parts));
  return [];
}

async function append(path: string, keepBytes: number, parts: Iterable<Uint8Array>): Promise<void> {
  const file = await open(path, 'r+');
  try {
    await file.truncate(keepBytes);
    let at = keepBytes;
    for (const part of parts) {
      for (let done = 0; done < part.length; ) {
        done += (await file.write(part, done, part.length - done, at + done)).bytesWritten;
      }
      at += part.length;
    }
    await file.sync();
  } catch (error) {
    // Should this fail too, the next run finds a torn line.
    await file.truncate(keepBytes).catch(() => {});
    throw error;
  } finally {
    await file.close();
  }
}

async function replace<T>(path: string, draft: string, write: (file: FileHandle) => Promise<T>): Promise<T> {
  const old = await stat(path).catch(ifMissing);
  const file = await open(draft, 'r+');
  let result: T;
  try {
    if (old) {
      // Only root may give a file away, and some file systems have neither owners nor modes.
      await file.chown(old.uid, old.gid).catch(() => file.chown(-1, old.gid).catch(() => {}));
      await file.chmod(old.mode).catch(() => {});
    }
    result = await write(file);
    await file.sync();
  } finally {
    await file.close();
  }
  await rename(draft, path);
  // The rows are in by now, and Windows cannot sync a folder.
  await syncFolder(dirname(path)).catch(() => {});
  return result;
}

async function syncFolder(path: string): Promise<void> {
  const folder = await open(path, 'r');
  await folder.sync().finally(() => folder.close());
}

/** Undefined for a file that is missing or empty. */
export async function readWhole(path: string): Promise<Buffer | undefined> {
  const bytes = await readFile(path).catch(ifMissing);
  return bytes?.length ? bytes : undefined;
}

export async function readEnds(path: string): Promise<Ends> {
  const file = await open(path, 'r').catch(ifMissing);
  if (file === undefined) return { head: Buffer.alloc(0), tail: Buffer.alloc(0), sizeBytes: 0 };
  try {
    const { size } = await file.stat();
    const read = async (at: number, length: number): Promise<Buffer> => {
      const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, at);
      return buffer.subarray(0, bytesRead);
    };
    const tailAt = Math.max(0, size - (size % 2) - END_BYTES);
    return { head: await read(0, Math.min(size, END_BYTES)), tail: await read(tailAt, size - tailAt), sizeBytes: size };
  } finally {
    await file.close();
  }
}

export function ifMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT') throw error;
  return undefined;
}
