import { accessSync, constants } from 'node:fs';
import { resolve } from 'node:path';
import { VisorError } from '@taskvisor/base';
import { statIfThere, walkFolder } from './folder-walk.js';
import { portablePath } from './paths.js';

/** The sorted absolute paths of the files that the `files` option names: files, folders and globs. */
export async function listFiles(patterns: readonly string[], cwd: string): Promise<string[]> {
  const files = new Set<string>();
  for (const pattern of patterns) {
    const matches = await readableMatches(pattern, cwd);
    if (matches.length === 0) {
      throw new VisorError(
        'FILE_NOT_FOUND',
        `No file matches "${pattern}" in ${cwd}. Correct it in --file or the "files" option: it is relative to the working directory.`,
      );
    }
    for (const file of matches) files.add(file);
  }
  return [...files].sort();
}

async function readableMatches(pattern: string, cwd: string): Promise<string[]> {
  // An empty pattern is usually an unset variable, and would otherwise ship the whole working directory.
  if (pattern === '') return [];
  try {
    const matches = matchName(resolve(cwd, pattern)) ?? (await matchGlob(pattern, cwd));
    for (const file of matches) accessSync(file, constants.R_OK);
    return matches;
  } catch (cause) {
    const reason = (cause as Error).message;
    throw new VisorError('FILE_NOT_FOUND', `Cannot read "${pattern}", named by --file or "files": ${reason}`, {
      cause,
    });
  }
}

// A name that exists is taken literally, even if it holds the characters of a glob.
function matchName(path: string): string[] | undefined {
  const stats = statIfThere(path);
  if (stats?.isDirectory()) return walkFolder(path);
  return stats?.isFile() ? [path] : undefined;
}

async function matchGlob(pattern: string, cwd: string): Promise<string[]> {
  const { default: picomatch } = await import('picomatch');
  const { base, glob, isGlob, negated } = picomatch.scan(pattern, { unescape: true });
  const folder = resolve(cwd, base);
  if (!isGlob || negated || !statIfThere(folder)?.isDirectory()) return [];
  const matches = picomatch(glob);
  const maxDepth = glob.includes('**') ? Number.POSITIVE_INFINITY : glob.split('/').length;
  return walkFolder(folder, (_name, depth) => depth < maxDepth).filter((file) => matches(portablePath(folder, file)));
}
