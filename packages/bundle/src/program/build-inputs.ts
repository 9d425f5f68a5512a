import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Metafile } from 'esbuild';
import { statIfThere } from '../folder-walk.js';
import { upwards } from '../packages/package-folder.js';

/** All the paths that decide what a build gives, whether or not they exist. */
export interface BuildInputs {
  files: string[];
  /** Paths that imports name. Any file there with the same stem may be what they resolve to. */
  targets: string[];
}

const SETTINGS = ['package.json', 'tsconfig.json', 'jsconfig.json'];

/** The inputs of a build whose imports are all relative, or undefined if they cannot be told for certain. */
export function listInputs(metafile: Metafile, folder: string, modules: readonly string[]): BuildInputs | undefined {
  const targets = new Set<string>();
  for (const [name, { imports }] of Object.entries(metafile.inputs)) {
    for (const { path, original = path } of imports) {
      if (!original.startsWith('.')) continue;
      const target = resolve(folder, dirname(name), original);
      // A pattern, a suffix, or a folder that names its own main file.
      if (/[*?#]/.test(original) || statIfThere(join(target, 'package.json'))) return undefined;
      targets.add(target).add(join(target, 'index'));
    }
  }
  const folders = new Set([...modules, ...targets].flatMap((path) => [...upwards(dirname(path))]));
  const settings = new Set([...folders].flatMap((at) => SETTINGS.map((name) => join(at, name))));
  // This also visits the files that it adds.
  for (const file of settings) {
    const bases = basename(file) === 'package.json' ? [] : basesOf(file);
    if (bases === undefined) return undefined;
    for (const base of bases) settings.add(base);
  }
  return { files: [...modules, ...settings].sort(), targets: [...targets].sort() };
}

/** Differs after any change to the inputs. It goes by content, and by time to notice a change that was undone. */
export function fingerprint({ files, targets }: BuildInputs): string {
  const listings = new Map<string, string[]>();
  const seen = [
    files.map((file) => statIfThere(file)?.isFile() && describeFile(file)),
    targets.map((target) => {
      const folder = dirname(target);
      if (!listings.has(folder)) listings.set(folder, statIfThere(folder)?.isDirectory() ? readdirSync(folder) : []);
      const alike = listings.get(folder)?.filter((name) => stemOf(name) === stemOf(basename(target)));
      return alike?.sort().map((name) => describeEntry(join(folder, name)));
    }),
  ];
  return digestOf(JSON.stringify([files, targets, seen]));
}

/** The files that a tsconfig may extend, or undefined unless all are plainly named. */
function basesOf(file: string): string[] | undefined {
  if (!statIfThere(file)?.isFile()) return [];
  const bases: string[] = [];
  for (const [, value = ''] of readFileSync(file, 'utf8').matchAll(/"extends"\s*(:\s*(?:"[^"]*"|\[[^\]]*\]))?/g)) {
    const names = [...value.matchAll(/"([^"]*)"/g)].map(([, name = '']) => name);
    if (names.length === 0 || !names.every((name) => /^\.\.?\/[^\\]+$/.test(name))) return undefined;
    const paths = names.flatMap((name) => [file, realpathSync(file)].map((from) => resolve(dirname(from), name)));
    if (paths.some((path) => statIfThere(path)?.isDirectory())) return undefined;
    bases.push(...paths.flatMap((path) => [path, `${path}.json`]));
  }
  return bases;
}

function describeFile(file: string): unknown {
  return [realpathSync.native(file), statSync(file).ctimeMs, digestOf(readFileSync(file))];
}

function describeEntry(path: string): unknown {
  const stats = statIfThere(path);
  return [path, stats && [stats.isDirectory(), realpathSync.native(path)]];
}

// Extensions are added and swapped, and some file systems ignore case and the form of accents.
function stemOf(name: string): string {
  return name.replace(/\..*/s, '').normalize().toLowerCase();
}

function digestOf(content: string | Buffer): string {
  return createHash('sha256').update(content).digest('hex');
}
