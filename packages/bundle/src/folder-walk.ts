import { readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { join } from 'node:path';
import { isMissing } from './paths.js';

/**
 * The regular files below a folder. Links are followed, except those that lead nowhere or round in a circle.
 * `enters` is asked about each folder, and the children of `folder` have depth 1.
 */
export function walkFolder(folder: string, enters: (name: string, depth: number) => boolean = () => true): string[] {
  const files: string[] = [];
  const visit = (current: string, ancestors: readonly string[]): void => {
    const real = realpathSync.native(current);
    if (ancestors.includes(real)) return;
    for (const entry of readdirSync(current, { withFileTypes: true })) {
      const path = join(current, entry.name);
      const kind = entry.isSymbolicLink() ? statIfThere(path) : entry;
      if (kind?.isFile()) files.push(path);
      else if (kind?.isDirectory() && enters(entry.name, ancestors.length + 1)) visit(path, [...ancestors, real]);
    }
  };
  visit(folder, []);
  return files.sort();
}

/** What a path leads to, or undefined if nothing is there. */
export function statIfThere(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}
