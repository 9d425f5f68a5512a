import { type Dirent, readdirSync, realpathSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { statIfThere } from '../folder-walk.js';
import { packageFolderOf, packageNameOf, upwards } from '../packages/package-folder.js';
import { portablePath } from '../paths.js';
import type { ComputedLoad } from './references.js';

/** The files that a computed specifier could name: below `folder`, those that begin and end so. */
export interface Pattern {
  readonly folder: string;
  readonly prefix: string;
  readonly suffix: string;
  readonly depth: number;
  /** Whether the specifier says nothing of where they are. */
  readonly isBlind: boolean;
  readonly takesJson: boolean;
}

/** Files that hold code. */
export const SCRIPT = /(?<!\.d)\.([cm]?[jt]s|[jt]sx)$/;

const MAX_BLIND_FILES = 200;
// A larger one is a bundle.
const MAX_BLIND_BYTES = 256 * 1024;
const MAX_FILES = 2000;
const MAX_FOLDERS = 2000;
const MAX_SCRIPT_BYTES = 1024 ** 2;
const MAX_DEPTH = 8;
// What a project's tools load, with packages that the program has no use for, and what they write.
const TOOL_FILE = /\.(config|test|spec|stories|min)\.\w+$/;
const TOOL_FOLDER = /^(tests?|__\w+__|coverage|dist|build|out)$/;
const HOLE = '\0';

/** What a computed load in `file` could name: files of the user's, or something in one package. */
export function patternOf(
  { argument, way }: ComputedLoad,
  file: string,
): Pattern | { packageName: string } | undefined {
  const shape = shapeOf(argument);
  const start = shape.split(HOLE)[0] ?? '';
  const suffix = /\.\w+$/.exec(shape)?.[0] ?? '';
  if (/^(node|https?|data):/.test(start)) return undefined;
  if (/^\.\.?\//.test(start)) {
    const cut = start.lastIndexOf('/') + 1;
    const isNarrow = /\w/.test(start);
    // JSON may hold secrets, so it travels only if the code says where it is, and that it may be JSON.
    const takesJson = isNarrow && (suffix === '.json' || (suffix === '' && way === 'require'));
    const folder = resolve(dirname(file), start.slice(0, cut));
    return {
      folder,
      prefix: start.slice(cut),
      suffix,
      depth: isNarrow ? MAX_DEPTH : blindDepth(folder),
      isBlind: !isNarrow,
      takesJson,
    };
  }
  const name = packageNameOf(start);
  if (name && start.startsWith(`${name}/`)) return { packageName: name };
  // The start of a package's name.
  if (name) return undefined;
  const folder = dirname(file);
  return { folder, prefix: '', suffix, depth: blindDepth(folder), isBlind: true, takesJson: false };
}

/** The real paths of the files that fit, the nearest first, up to a bound. */
export function listCandidates(pattern: Pattern): string[] {
  const { isBlind } = pattern;
  const files: string[] = [];
  const folders = [{ path: pattern.folder, depth: 0 }];
  // This also visits the folders that it adds.
  for (const { path: folder, depth } of folders) {
    const entries = entriesOf(folder);
    if (isBlind && depth > 0 && entries.some(({ name }) => name === 'package.json')) continue;
    for (const entry of entries) {
      const path = join(folder, entry.name);
      if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
      if (!portablePath(pattern.folder, path).startsWith(pattern.prefix)) continue;
      if (entry.isDirectory()) {
        const isWanted = depth < pattern.depth && !(isBlind && TOOL_FOLDER.test(entry.name));
        if (isWanted && folders.length < MAX_FOLDERS) folders.push({ path, depth: depth + 1 });
      } else if (fits(entry.name, pattern) && isFileUpTo(path, isBlind ? MAX_BLIND_BYTES : Infinity)) {
        if (files.push(realpathSync(path)) === (isBlind ? MAX_BLIND_FILES : MAX_FILES)) return files;
      }
    }
  }
  return files;
}

/** The real paths of the scripts among declared files. Very many, or very large ones, are data. */
export function scriptsAmong(files: readonly string[]): string[] {
  const scripts = files.filter((file) => SCRIPT.test(file) && packageFolderOf(file) === undefined);
  const small = scripts.slice(0, MAX_FILES).filter((file) => isFileUpTo(file, MAX_SCRIPT_BYTES));
  return small.map((file) => realpathSync(file));
}

function isFileUpTo(path: string, bytes: number): boolean {
  const stats = statIfThere(path);
  return stats?.isFile() === true && stats.size <= bytes;
}

function fits(name: string, { suffix, takesJson, isBlind }: Pattern): boolean {
  if (name.endsWith('.json')) return takesJson;
  const compiledName = name.replace(/\.([cm]?)[jt]sx?$/, '.$1js');
  return (
    SCRIPT.test(name) && !(isBlind && TOOL_FILE.test(name)) && [name, compiledName].some((it) => it.endsWith(suffix))
  );
}

/** The text that an expression gives, with a hole for each part that is not known. */
function shapeOf(argument: string): string {
  const inner = argument.replace(/^(?:(?:[\w$]+\.)*(?:pathToFileURL|fileURLToPath|join|resolve)\(|new URL\(|\s)+/, '');
  const isJoined = /\b(join|resolve)\(/.test(argument.slice(0, argument.length - inner.length));
  const ownFolder = /^(?:\w*__dirname\d*|import\.meta\.dirname)$/;
  const tokens = inner.matchAll(/(["'])(.*?)\1|`([^`]*)`|([\w$.]+(?:\([^()]*\)|\[[^\]]*\])*)|([,)?])/g);
  let shape = '';
  for (const { 0: token, 2: text, 3: template, 4: name, 5: mark, index } of tokens) {
    if (mark === '?') return HOLE;
    // A method or an index may make anything of a string.
    if (mark === undefined && /[.[]/.test(inner[index + token.length] ?? '')) return shape + HOLE;
    if (mark === ')' || (mark === ',' && !isJoined)) break;
    const hole = (expression: string): string => (shape === '' && ownFolder.test(expression) ? '.' : HOLE);
    if (mark === ',') shape += '/';
    else shape += text ?? template?.replace(/\$\{([^}]*)\}/g, (_, inside) => hole(inside)) ?? hole(name ?? '');
  }
  return argument.includes('new URL(') && /^\w[^:]*$/.test(shape) ? `./${shape}` : shape;
}

// A lone file may lie in a home folder, which is no project.
function blindDepth(folder: string): number {
  return [...upwards(folder)].some((at) => statIfThere(join(at, 'package.json'))) ? MAX_DEPTH : 1;
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch {
    // Nothing could be loaded from there either.
    return [];
  }
}
