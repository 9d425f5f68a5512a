import { readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { normalize, sep } from 'node:path';
import { isMissing } from './paths.js';

/**
 * The regular files below a folder. Links are followed, except those that lead nowhere or round in a circle.
 * `enters` is asked about each folder, and the children of `folder` have depth 1. `meets` is told of each link, and
 * of each folder that is entered.
 */
export function walkFolder(
  folder: string,
  enters: (name: string, depth: number) => boolean = () => true,
  meets?: (path: string, kind: 'folder' | 'link') => void,
): string[] {
  const files: string[] = [];
  const visit = (current: string, real: string, ancestors: readonly string[]): void => {
    if (ancestors.includes(real)) return;
    for (const entry of readdirSync(current, { withFileTypes: true })) {
      const path = below(current, entry.name);
      const kind = entry.isSymbolicLink() ? statIfThere(path) : entry;
      if (kind !== entry) meets?.(path, 'link');
      if (kind?.isFile()) files.push(path);
      else if (kind?.isDirectory() && enters(entry.name, ancestors.length + 1)) {
        meets?.(path, 'folder');
        visit(path, kind === entry ? below(real, entry.name) : realpathSync.native(path), [...ancestors, real]);
      }
    }
  };
  visit(normalize(folder), realpathSync.native(folder), []);
  return files.sort();
}

// For thousands of files, `join` would take longer than reading their folders.
function below(folder: string, name: string): string {
  return folder.endsWith(sep) ? folder + name : folder + sep + name;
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
