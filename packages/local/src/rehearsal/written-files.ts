import { lstatSync, mkdirSync, mkdtempSync, readdirSync, renameSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { log } from '@taskvisor/base';
import { commonAncestor } from '@taskvisor/bundle';

const MAX_NAMED_FILES = 5;

/** Each file below a folder, with a text that differs once it has been written to. Links are not followed. */
export function describeFiles(folder: string, files = new Map<string, string>()): Map<string, string> {
  for (const name of readdirSync(folder)) {
    const path = join(folder, name);
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory()) describeFiles(path, files);
    else if (stats?.isFile()) files.set(path, `${stats.ino} ${stats.size} ${stats.mtimeMs}`);
  }
  return files;
}

/** Moves the files that tasks made or changed in a copy to a new folder in `parent`, and says so. */
export function keepWrittenFiles(
  { root, cwd }: { root: string; cwd: string },
  before: ReadonlyMap<string, string>,
  parent: string,
): void {
  const written = [...describeFiles(root)].flatMap(([path, now]) => (before.get(path) === now ? [] : path)).sort();
  if (written.length === 0) return;
  const top = commonAncestor(cwd, new Set(written.map((path) => dirname(path))));
  const kept = mkdtempSync(join(parent, 'taskvisor-written-'));
  for (const path of written) {
    const target = join(kept, relative(top, path));
    mkdirSync(dirname(target), { recursive: true });
    renameSync(path, target);
  }
  const names = written.slice(0, MAX_NAMED_FILES).map((path) => relative(cwd, path));
  const others = written.length > names.length ? ` and ${written.length - names.length} more` : '';
  log.warn(
    `Tasks wrote ${written.length === 1 ? '1 file' : `${written.length} files`} into the rehearsal's copy: ` +
      `${names.join(', ')}${others}. On a cluster, such files do not reach this machine: have tasks return their ` +
      `content. What they wrote is kept in ${kept}`,
  );
}
