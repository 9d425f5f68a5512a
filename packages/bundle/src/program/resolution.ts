import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { statIfThere } from '../folder-walk.js';
import type { Target } from '../loader/module-table.js';
import { NEEDS_COMPILER } from '../loader/own-modules.js';
import { findPackage, packageNameOf, readPackageJson, upwards } from '../packages/package-folder.js';
import { isInside } from '../paths.js';
import { whyUnresolved } from './build-failure.js';
import type { Compiler } from './compiler.js';
import type { Reference } from './references.js';
import { RUNTIME_NAME, runtimeExport } from './runtime-package.js';

/** A file that a specifier leads to. `isNodes` says that Node finds the same by itself, in the mirror too. */
export interface Resolution extends Target {
  readonly isNodes: boolean;
}

/** Resolves as Node does, and where that finds nothing, as TypeScript does. A string says why nothing was found. */
export async function resolveReference(
  { specifier, way }: Pick<Reference, 'specifier' | 'way'>,
  importer: string,
  { compiler, runtimeDir }: { compiler: Compiler; runtimeDir: string },
): Promise<Resolution | string> {
  if (packageNameOf(specifier) === RUNTIME_NAME) {
    const file = runtimeExport(runtimeDir, specifier, way);
    if (file === undefined) return `${RUNTIME_NAME} has no module "${specifier}".`;
    return { file, isRuntime: true, isNodes: findsRuntime(importer, runtimeDir) };
  }
  const isUrl = specifier.startsWith('file:') || (way === 'import' && /^\..*[%?#]/.test(specifier));
  const path = isUrl ? pathOfUrl(specifier, importer) : specifier;
  let file = way === 'require' && !NEEDS_COMPILER.test(importer) ? requireIfThere(path, importer) : undefined;
  if (file === undefined) {
    const found = await compiler.resolve(path, importer, way);
    if (found.errors.length > 0 || found.external) return whyUnresolved(specifier, importer, found.errors[0]);
    file = realpathSync(found.path);
  }
  const dist = join(runtimeDir, 'dist');
  if (isInside(dist, file) && !isInside(dist, importer)) return { file, isRuntime: true, isNodes: false };
  const isNodes = isUrl ? specifier.startsWith('.') && path === file : nodeFinds(file, { specifier, way }, importer);
  return { file, isNodes };
}

/** The folder of the package.json that says what a file is, if there is one. */
export function scopeOf(file: string): string | undefined {
  return [...upwards(dirname(file))].find((folder) => statIfThere(join(folder, 'package.json'))?.isFile());
}

function nodeFinds(file: string, { specifier, way }: Pick<Reference, 'specifier' | 'way'>, importer: string): boolean {
  // A path that goes through a link does not count: the mirror holds each file in its real place alone.
  const isAt = (path: string): boolean =>
    way === 'import' ? path === file : file.startsWith(path) && requireIfThere(path, importer) === file;
  if (specifier.startsWith('.')) return isAt(resolve(dirname(importer), specifier));
  if (specifier.startsWith('#')) return !NEEDS_COMPILER.test(file);
  const name = packageNameOf(specifier);
  const folder = name === undefined ? undefined : findPackage(name, dirname(importer))?.real;
  if (name === undefined || folder === undefined || !isInside(folder, file)) return false;
  const isMapped = specifier === name || readPackageJson(folder)?.exports !== undefined;
  return isMapped || isAt(join(folder, specifier.slice(name.length)));
}

// From inside a package of that name, Node would look in the mirror of that package.
function findsRuntime(importer: string, runtimeDir: string): boolean {
  return scopeOf(importer) !== runtimeDir && findPackage(RUNTIME_NAME, dirname(importer))?.real === runtimeDir;
}

function pathOfUrl(specifier: string, importer: string): string {
  try {
    return specifier.startsWith('file:')
      ? fileURLToPath(specifier)
      : resolve(dirname(importer), decodeURIComponent(specifier.replace(/[?#].*/, '')));
  } catch {
    return specifier;
  }
}

// Packages are left to esbuild, since Node remembers what it has found for as long as the process lives.
function requireIfThere(specifier: string, importer: string): string | undefined {
  if (packageNameOf(specifier) !== undefined) return undefined;
  try {
    return realpathSync(createRequire(importer).resolve(specifier));
  } catch {
    return undefined;
  }
}
