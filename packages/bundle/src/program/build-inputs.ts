import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { digestOf } from '../digest.js';
import { statIfThere } from '../folder-walk.js';
import { findPackage, packageNameOf, upwards } from '../packages/package-folder.js';
import { listCandidates, type Pattern } from './candidates.js';
import { aliasesOf, TSCONFIG_NAMES, type Tsconfig } from './tsconfig.js';

/** All the paths that decide what a build gives, whether or not they exist. */
export interface BuildInputs {
  files: string[];
  /** Files of packages, which may be large, and so are not read. */
  stamps: string[];
  /** Paths that imports name. Any file there with the same stem may be what they resolve to. */
  targets: string[];
  /** Where a package could be installed, or is. */
  places: string[];
  patterns: Pattern[];
}

/** Collects the inputs while a build runs. */
export class InputList {
  readonly #files = new Set<string>();
  readonly #stamps = new Set<string>();
  readonly #targets = new Set<string>();
  readonly #places = new Set<string>();
  readonly #patterns = new Map<string, Pattern>();

  addModule(file: string, tsconfig?: Tsconfig): void {
    const settings = [...upwards(dirname(file))].flatMap((at) =>
      ['package.json', ...TSCONFIG_NAMES].map((name) => join(at, name)),
    );
    for (const path of [file, ...settings, ...(tsconfig?.inputs ?? [])]) this.#files.add(path);
  }

  addStamp(file: string): void {
    this.#stamps.add(file);
  }

  addPattern(pattern: Pattern): void {
    this.#patterns.set(JSON.stringify(pattern), pattern);
  }

  /** What decides where a specifier leads. `found` is where it led. */
  addSpecifier(specifier: string, importer: string, tsconfig: Tsconfig | undefined, found: string | undefined): void {
    const folder = dirname(importer);
    const name = packageNameOf(specifier);
    const paths = name === undefined ? [resolve(folder, specifier)] : [];
    if (tsconfig !== undefined && !specifier.startsWith('.')) paths.push(...aliasesOf(specifier, tsconfig));
    if (name !== undefined) {
      for (const at of upwards(folder)) this.#places.add(join(at, 'node_modules', name));
      const installed = findPackage(name, folder)?.real;
      if (installed !== undefined) paths.push(installed + specifier.slice(name.length));
      if (installed !== undefined) this.#stamps.add(join(installed, 'package.json'));
    }
    for (const path of paths) {
      this.#targets.add(path).add(join(path, 'index'));
      this.#stamps.add(join(path, 'package.json'));
    }
    if (found !== undefined) this.#targets.add(found);
  }

  list(): BuildInputs {
    const [files = [], stamps = [], targets = [], places = []] = [
      this.#files,
      this.#stamps,
      this.#targets,
      this.#places,
    ].map((paths) => [...paths].sort());
    const patterns = [...this.#patterns].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, pattern]) => pattern);
    return { files, stamps, targets, places, patterns };
  }
}

/** Differs after any change to the inputs. It goes by content, and by time to notice a change that was undone. */
export function fingerprint(inputs: BuildInputs): string {
  const listings = new Map<string, string[]>();
  const seen = [
    inputs.files.map((file) => statIfThere(file)?.isFile() && describeFile(file)),
    inputs.stamps.map((file) => [statIfThere(file)].map((stats) => stats && [stats.ino, stats.size, stats.mtimeMs])),
    inputs.places.map(describeEntry),
    inputs.patterns.map(listCandidates),
    inputs.targets.map((target) => {
      const folder = dirname(target);
      if (!listings.has(folder)) listings.set(folder, statIfThere(folder)?.isDirectory() ? readdirSync(folder) : []);
      const stem = stemOf(basename(target));
      const alike = listings.get(folder)?.filter((name) => stemOf(name) === stem);
      return alike?.sort().map((name) => describeEntry(join(folder, name)));
    }),
  ];
  return digestOf(JSON.stringify([inputs, seen]));
}

/** Whether every input that exists was last changed before a time, by more than the file system's clock may lag. */
export function areOlder({ files, stamps, targets, places, patterns }: BuildInputs, timeMs: number): boolean {
  const alike = targets.flatMap((target) => ['.ts', '.tsx', '.js', '.jsx', '.json'].map((ending) => target + ending));
  const paths = [...files, ...stamps, ...targets, ...alike, ...places, ...patterns.flatMap(listCandidates)];
  return paths.every((path) => {
    const stats = statIfThere(path);
    if (stats === undefined) return true;
    // Some file systems keep whole seconds, or even ones.
    return stats.ctimeMs < timeMs - (stats.ctimeMs % 1000 === 0 ? 2000 : 20);
  });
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
