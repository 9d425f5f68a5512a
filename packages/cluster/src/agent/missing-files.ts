import { existsSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isInside, readLeftBehind } from '@taskvisor/bundle';
import type { AgentSetup } from '@taskvisor/control';

type Site = Pick<AgentSetup, 'node' | 'root'> & { cwd: string };

const SAYS_MISSING =
  /ENOENT|no such file|n[o']t (be )?(exist|found|find|open|read|load|resolve)|missing|(unable|failed) to (open|read|load|find|look ?up)/i;
const SAYS_FILE = /ENOENT|\b(file|directory|folder|module)\b/i;
// With no quotes, a path may hold spaces only if it is absolute, and ends its line with the first ending in it.
const QUOTED_OR_BARE = /(?<!\w)(['"`])(.+?)\1|\/(?:[^\n.]|\.(?!\w*\s))*\.\w+$|[^\s'"`(),]+/gm;
const IMPORTERS = / imported from .*|\nRequire stack:.*/s;
const LOOKS_LIKE_PATH = /^(\.{0,2}|[a-z]:)[\\/]|^[\w./-]*\.[a-z]\w{0,7}$/i;
const IS_DOTENV = /^\.env(\.|$)|\.env$/;

/** The remedy for an error that comes from a file which is not on this node, in whatever words. */
export function missingFileHint(error: Omit<NodeJS.ErrnoException, 'name'>, site: Site): string | undefined {
  const { code, path, syscall, message } = error;
  if (code === 'ENOENT' && typeof path === 'string') {
    // A bare command is looked for on the PATH, and a script that is there may lack its interpreter.
    return syscall?.startsWith('spawn') && (basename(path) === path || existsSync(path))
      ? undefined
      : hintFor(path, site);
  }
  if (!SAYS_MISSING.test(message)) return undefined;
  const [, specifier, importer] = /^Cannot find module '(.*)'(?:\nRequire stack:\n- (.*))?/m.exec(message) ?? [];
  if (specifier?.startsWith('.') && importer !== undefined) return hintFor(resolve(dirname(importer), specifier), site);
  for (const [bare, , quoted] of message.replace(IMPORTERS, '').matchAll(QUOTED_OR_BARE)) {
    const word = withoutScheme(quoted ?? bare.replace(/[.:]$/, ''));
    if (!LOOKS_LIKE_PATH.test(word) || existsSync(word) || (word === specifier && !isAbsolute(word))) continue;
    // "Not found: /api/users" and "ann.lee is missing" are not about files.
    const hint = SAYS_FILE.test(message) || word.startsWith(site.root) ? hintFor(word, site) : undefined;
    if (hint !== undefined) return hint;
  }
  return undefined;
}

function hintFor(path: string, { node, root, cwd }: Site): string | undefined {
  const { masterRoot, mirror } = readLeftBehind(root);
  const isInJob = isAbsolute(path) && isInside(root, path);
  const below = masterRoot === undefined || isInJob ? undefined : pathBelow(masterRoot, path);
  if (below !== undefined) {
    const name = relative(cwd, join(mirror, below));
    const advice = `Open it as ${name}, relative to the working directory, or by a path made from import.meta.url`;
    return existsSync(join(mirror, below))
      ? `That is the master's path: on node ${node} the file lies in the job's own folder. ${advice}.`
      : `Node ${node} does not see the master's folders. ${advice}, and pass --file ${name}.`;
  }
  // A relative path can lead above the root, which reaches only as high as what was shipped.
  if (isAbsolute(path) && !isInJob) return undefined;
  const name = relative(cwd, resolve(path));
  if (IS_DOTENV.test(basename(name))) {
    return `Secrets travel to node ${node} only when asked: pass --dotenv ${name}, or use the option "dotenv".`;
  }
  return `Only declared files travel to node ${node}: pass --file ${name}, or list it in the option "files".`;
}

// The master's separator may not be this machine's.
function pathBelow(folder: string, path: string): string | undefined {
  const [start, whole] = [folder.replace(/[\\/]?$/, '/'), path].map((one) => one.replaceAll('\\', '/')) as [
    string,
    string,
  ];
  return whole.startsWith(start) ? whole.slice(start.length) : undefined;
}

function withoutScheme(word: string): string {
  try {
    return word.startsWith('file:///') ? fileURLToPath(word) : word;
  } catch {
    return word;
  }
}
