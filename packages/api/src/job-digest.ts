import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync } from 'node:fs';
import { basename } from 'node:path';
import { listFiles, type Program } from '@taskvisor/bundle';

// The version of the way in which code is digested. The first had no mark.
const METHOD = 2;
const CHUNK_BYTES = 1 << 20;
const CHECKPOINT_START = /^taskvisor checkpoint \d+\n/;

/**
 * Gives the digest that checkpoints store with their results: of the program's own modules, in any mode, and then of
 * its `files`. Packages are no part of it. Files may be large, so they are read only once a checkpoint asks.
 */
export async function prepareDigest(program: Program, files: readonly string[]): Promise<() => string> {
  // Starting the job reports a file that is missing.
  const paths = await listFiles(files, process.cwd()).catch(() => []);
  // The Finder of macOS rewrites this file whenever someone looks at a folder.
  const data = paths.filter((path) => basename(path) !== '.DS_Store');
  return () => digestOfCode(program) + digestOfFiles(data);
}

function digestOfCode(program: Program): string {
  return `${METHOD}:${program.digest}`.slice(0, 16);
}

function digestOfFiles(paths: string[]): string {
  if (paths.length === 0) return '';
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  return shortDigest(JSON.stringify(paths.flatMap((path) => describeFile(path, chunk))));
}

/** Nothing for a file that has gone since, or for a checkpoint, which changes with every run. */
function describeFile(path: string, chunk: Buffer): string[] {
  const hash = createHash('sha256');
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r');
    let length = readSync(fd, chunk);
    if (CHECKPOINT_START.test(chunk.toString('latin1', 0, Math.min(length, 64)))) return [];
    for (; length > 0; length = readSync(fd, chunk)) hash.update(chunk.subarray(0, length));
    return [basename(path), hash.digest('hex')];
  } catch {
    return [];
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

function shortDigest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}
