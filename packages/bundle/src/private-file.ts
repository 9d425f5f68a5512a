import { randomUUID } from 'node:crypto';
import { closeSync, fstatSync, mkdirSync, openSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { statIfThere } from './folder-walk.js';
import { upwards } from './packages/package-folder.js';

/** Reads a file of a cache, unless someone else could have written it: caches decide what code is run. */
export function readPrivateFile(file: string): string | undefined {
  const descriptor = openSync(file, 'r');
  try {
    const { uid, mode } = fstatSync(descriptor);
    if (process.getuid && (uid !== process.getuid() || mode & 0o077)) return undefined;
    return readFileSync(descriptor, 'utf8');
  } finally {
    closeSync(descriptor);
  }
}

/** Replaces a file of a cache in one step. */
export function writePrivateFile(file: string, text: string): void {
  const nearest = [...upwards(dirname(file))].map(statIfThere).find((stats) => stats !== undefined);
  // Under sudo, this would leave folders in a user's home that the user cannot write.
  if (nearest?.uid !== (process.getuid?.() ?? 0)) return;
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  const unfinished = `${file}.${randomUUID()}`;
  try {
    writeFileSync(unfinished, text, { flag: 'wx', mode: 0o600 });
    renameSync(unfinished, file);
  } finally {
    rmSync(unfinished, { force: true });
  }
}

/** For work on a cache: whatever is wrong with one costs only time. */
export function unlessFailing<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch {
    return undefined;
  }
}
