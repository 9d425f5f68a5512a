import { readdirSync } from 'node:fs';
import { dirname, isAbsolute, join, parse, resolve, sep } from 'node:path';
import type { Machines } from './machines.js';

const CARELESS_SYSTEMS = ['darwin', 'win32'];
// What `require` adds to a name.
const ENDING = /\.(js|json|node)$/;

/** For a file that is there under a name which macOS and Windows take for the same. */
export function letterCaseHint(error: NodeJS.ErrnoException, { node, origin }: Machines): string | undefined {
  const path = CARELESS_SYSTEMS.includes(origin.platform.os) ? missingPath(error) : undefined;
  if (path === undefined) return undefined;
  const isModule = error.code !== 'ENOENT';
  let folder = parse(path).root;
  let difference: string | undefined;
  for (const asked of path.slice(folder.length).split(sep)) {
    const names = namesIn(folder);
    const isAsked = (name: string): boolean => name === asked || (isModule && name.replace(ENDING, '') === asked);
    const isAlike = (name: string): boolean =>
      fold(name) === fold(asked) || (isModule && fold(name.replace(ENDING, '')) === fold(asked));
    // A folder above the job's may be closed to listing.
    const name = names === undefined ? asked : (names.find(isAsked) ?? names.find(isAlike));
    if (name === undefined) return undefined;
    if (!isAsked(name)) difference ??= `"${asked}" is spelled "${name}" on disk`;
    folder = join(folder, name);
  }
  if (difference === undefined) return undefined;
  return (
    `${difference}. Node ${node} tells upper from lower case, and two encodings of an accent apart, which ` +
    `${origin.platform.os} does not. Use the name as it is on disk.`
  );
}

function missingPath(error: NodeJS.ErrnoException & { requireStack?: string[] }): string | undefined {
  if (error.code === 'ENOENT') return typeof error.path === 'string' ? resolve(error.path) : undefined;
  if (error.code !== 'MODULE_NOT_FOUND' && error.code !== 'ERR_MODULE_NOT_FOUND') return undefined;
  const name = /^Cannot find module '(.+?)'( imported from |$)/m.exec(error.message)?.[1];
  if (name === undefined || isAbsolute(name)) return name;
  const importer = error.requireStack?.[0];
  return name.startsWith('.') && importer !== undefined ? resolve(dirname(importer), name) : undefined;
}

function namesIn(folder: string): string[] | undefined {
  try {
    return readdirSync(folder);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EACCES' ? undefined : [];
  }
}

function fold(name: string): string {
  return name.normalize('NFC').toLowerCase();
}
