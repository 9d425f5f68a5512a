import { createHash } from 'node:crypto';
import { lstatSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';

/** Everything below a folder, with its mode, its time, and its content's digest or where it links to. */
export function snapshotFolder(folder: string): string[] {
  return readdirSync(folder)
    .sort()
    .flatMap((name) => {
      const path = join(folder, name);
      const stats = lstatSync(path);
      const line = `${path} ${stats.mode} ${stats.mtimeMs}`;
      if (stats.isDirectory()) return [line, ...snapshotFolder(path)];
      if (stats.isSymbolicLink()) return `${line} ${readlinkSync(path)}`;
      return `${line} ${createHash('sha256').update(readFileSync(path)).digest('hex')}`;
    });
}
