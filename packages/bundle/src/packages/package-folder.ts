import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { VisorError } from '@taskvisor/base';
import { statIfThere } from '../folder-walk.js';
import { isMissing } from '../paths.js';

/** The folder of the npm package that holds a real path, or undefined if it is not under a node_modules. */
export function packageFolderOf(file: string): string | undefined {
  const segments = file.split(sep);
  const index = segments.lastIndexOf('node_modules');
  if (index === -1) return undefined;
  const first = segments[index + 1] ?? '';
  // Yarn's linker "pnpm" keeps each in node_modules/.store/NAME-HASH/package.
  const end = index + (first === '.store' ? 4 : first.startsWith('@') ? 3 : 2);
  return end < segments.length ? segments.slice(0, end).join(sep) : undefined;
}

/** The package that a specifier names, or undefined if it is a path, a URL or a `#` import. */
export function packageNameOf(specifier: string): string | undefined {
  // A name may start with a dot, as that of the client which Prisma generates does.
  if (isAbsolute(specifier) || /^(\.\.?([\\/]|$)|#|\w+:)/.test(specifier)) return undefined;
  return specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
}

/** Where Node finds a package when code in `fromFolder` asks for it, and the real folder behind that. */
export function findPackage(name: string, fromFolder: string): { path: string; real: string } | undefined {
  // Code such as `require('@scope/' + name)` mentions a scope, whose folder is no package.
  if (/^@[^/]*\/?$/.test(name)) return undefined;
  for (const folder of upwards(fromFolder)) {
    if (basename(folder) === 'node_modules') continue;
    const path = join(folder, 'node_modules', name);
    if (statIfThere(path)?.isDirectory()) return { path, real: realpathSync(path) };
  }
  return undefined;
}

/** The names of all the packages that code in any of these folders can find. */
export function installedNames(folders: readonly string[]): Set<string> {
  const namesIn = (folder: string): string[] =>
    statIfThere(folder)?.isDirectory() ? readdirSync(folder).filter((name) => !name.startsWith('.')) : [];
  const names = new Set<string>();
  for (const folder of new Set(folders.flatMap((start) => [...upwards(start)]))) {
    for (const name of namesIn(join(folder, 'node_modules'))) {
      if (!name.startsWith('@')) names.add(name);
      else for (const inScope of namesIn(join(folder, 'node_modules', name))) names.add(`${name}/${inScope}`);
    }
  }
  return names;
}

/** The paths that a package's "main" and "exports" give to Node. They may lack an ending, or not exist. */
export function entryPoints(folder: string, { main, exports }: PackageJson): string[] {
  const targets = (value: unknown): string[] => {
    if (typeof value === 'string') return [value];
    return Object.entries(value ?? {}).flatMap(([key, inner]) => (key === 'browser' ? [] : targets(inner)));
  };
  return [...targets(main || 'index.js'), ...targets(exports)].map((target) => join(folder, target));
}

/** The `type` in the package.json that is nearest to a file. */
export function packageTypeOf(file: string): string | undefined {
  for (const folder of upwards(dirname(file))) {
    if (basename(folder) === 'node_modules') break;
    const manifest = readPackageJson(folder);
    if (manifest !== undefined) return manifest.type;
  }
  return undefined;
}

/** The fields of a package.json that matter here. */
export interface PackageJson {
  name?: string;
  type?: string;
  main?: unknown;
  files?: unknown;
  workspaces?: unknown;
  exports?: unknown;
  dependencies?: Record<string, string>;
  optionalDependencies?: Record<string, string>;
  peerDependencies?: Record<string, string>;
  peerDependenciesMeta?: Record<string, unknown>;
  devDependencies?: Record<string, string>;
}

/** The package.json of a folder, if it has one. */
export function readPackageJson(folder: string): PackageJson | undefined {
  const file = join(folder, 'package.json');
  try {
    return JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, '')) ?? {};
  } catch (cause) {
    if (isMissing(cause)) return undefined;
    const reason = (cause as Error).message;
    throw new VisorError('PROGRAM_INVALID', `Cannot read ${file}: ${reason}. Install the package again.`, { cause });
  }
}

/** The same for a folder that may have nothing to do with the program, whose faults must not stop it. */
export function packageJsonIfSound(folder: string): PackageJson | undefined {
  try {
    return readPackageJson(folder);
  } catch {
    return undefined;
  }
}

/** A folder, and each above it. */
export function* upwards(start: string): Generator<string> {
  let folder = start;
  for (; dirname(folder) !== folder; folder = dirname(folder)) yield folder;
  yield folder;
}
