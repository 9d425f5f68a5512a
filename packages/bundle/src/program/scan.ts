import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, extname, join, resolve } from 'node:path';
import { NEEDS_COMPILER, sourceAt } from '../loader/own-modules.js';
import { packageFolderOf, packageNameOf } from '../packages/package-folder.js';
import { isInside } from '../paths.js';
import { problemAt, problemsIn } from './build-failure.js';
import { InputList } from './build-inputs.js';
import { listCandidates, patternOf, SCRIPT } from './candidates.js';
import type { Compiler } from './compiler.js';
import { type ComputedLoad, findOwnPaths, findReferences, type Reference, stringsIn } from './references.js';
import { type Resolution, resolveReference, scopeOf } from './resolution.js';
import { RUNTIME_NAME } from './runtime-package.js';
import { readModule, type SourceModule } from './source-module.js';

/** One of the user's files that the program may load. */
export interface ScannedFile {
  readonly file: string;
  text: string;
  /** Undefined for JSON and text, and for a script that cannot be parsed. */
  module: SourceModule | undefined;
  /** Why it cannot be loaded. That is an error only if the entry needs it to start. */
  readonly problems: string[];
  readonly edges: (Reference & { readonly to: Resolution })[];
  /** Its computed loads, and the files that each could name. */
  readonly guesses: { readonly way: Reference['way']; readonly isBlind: boolean; readonly files: string[] }[];
  /** The scripts that it names by their paths. */
  readonly scripts: string[];
}

/** The packages that the user's modules ask for: by name from a folder, and as the folders of files. */
export interface PackageUses {
  readonly named: (readonly [name: string, fromFolder: string])[];
  readonly folders: string[];
}

/** What a scan begins with. `emitted` holds what TypeScript made of some of the files, or why it could not. */
export interface ScanOrder {
  readonly entry: string;
  readonly scripts: readonly string[];
  readonly runtimeDir: string;
  readonly compiler: Compiler;
  readonly emitted: ReadonlyMap<string, string | string[]>;
}

const DATA = /\.(json|txt|css)$/;
const MAX_GUESSED_FILES = 5000;

/** Follows what a program's own modules load, up to the npm packages. */
export class Scan {
  readonly files = new Map<string, ScannedFile>();
  readonly looseFiles = new Set<string>();
  readonly uses: PackageUses = { named: [], folders: [] };
  readonly inputs = new InputList();
  readonly order: ScanOrder;

  constructor(order: ScanOrder) {
    this.order = order;
  }

  /** In rounds, so that what the bound leaves out does not hang on which file was read first. */
  async run(): Promise<this> {
    let round = [this.order.entry, ...this.order.scripts];
    while (round.length > 0) {
      const scanned = await Promise.all([...new Set(round)].sort().map((file) => this.#read(file)));
      for (const one of scanned) this.files.set(one.file, one);
      const certain = scanned.flatMap(({ edges }) =>
        edges.filter((edge) => this.#isScanned(edge)).map(({ to }) => to.file),
      );
      const guessed = scanned.flatMap(({ guesses, scripts }) => [...scripts, ...guesses.flatMap(({ files }) => files)]);
      const isNew = (file: string): boolean => !this.files.has(file);
      const room = Math.max(0, MAX_GUESSED_FILES - this.files.size);
      round = [...certain.filter(isNew), ...[...new Set(guessed)].filter(isNew).slice(0, room)];
    }
    return this;
  }

  /** The files that `roots` lead to by the steps that `next` gives, and the roots themselves. */
  reach(roots: Iterable<string>, next: (from: ScannedFile) => string[]): ScannedFile[] {
    const reached = new Set(roots);
    // This also visits the files that it adds.
    for (const file of reached) {
      const scanned = this.files.get(file);
      if (scanned !== undefined) for (const step of next(scanned)) reached.add(step);
    }
    return [...reached].flatMap((file) => this.files.get(file) ?? []);
  }

  async #read(file: string): Promise<ScannedFile> {
    const scanned: ScannedFile = {
      file,
      text: '',
      module: undefined,
      problems: [],
      edges: [],
      guesses: [],
      scripts: [],
    };
    const { compiler, emitted, entry } = this.order;
    const scope = scopeOf(file);
    if (scope !== undefined) this.looseFiles.add(join(scope, 'package.json'));
    this.inputs.addModule(file, await compiler.tsconfigOf(file));
    try {
      scanned.text = readFileSync(file, 'utf8');
      if (DATA.test(file) && file !== entry) return scanned;
      const output = emitted.get(file);
      if (Array.isArray(output)) return { ...scanned, problems: output };
      scanned.module = await readModule(file, scanned.text, compiler, output);
    } catch (error) {
      scanned.problems.push(...problemsIn(file, error));
      return scanned;
    }
    const { module } = scanned;
    const { literal, computed } = findReferences(module);
    const outcomes = await Promise.all(literal.map((reference) => this.#follow(reference, file)));
    for (const [index, reference] of literal.entries()) {
      const to = outcomes[index];
      if (typeof to === 'object') scanned.edges.push({ ...reference, to });
      else if (to !== undefined && reference.use === 'static') {
        scanned.problems.push(problemAt(module, scanned.text, module.syntax.sites[index]?.start ?? 0, to));
      }
    }
    for (const load of computed) scanned.guesses.push(this.#guess(load, module));
    scanned.scripts.push(...this.#scriptsAt(findOwnPaths(module), file));
    return scanned;
  }

  async #follow(reference: Reference, importer: string): Promise<Resolution | string | undefined> {
    const { specifier, use } = reference;
    if (isBuiltin(specifier) || /^(node|data|https?):/.test(specifier)) return undefined;
    const to = await resolveReference(reference, importer, this.order);
    const name = packageNameOf(specifier);
    const tsconfig = await this.order.compiler.tsconfigOf(importer);
    this.inputs.addSpecifier(specifier, importer, tsconfig, typeof to === 'string' ? undefined : to.file);
    const isResolved = typeof to !== 'string';
    if (name !== undefined && name !== RUNTIME_NAME && (isResolved || use === 'named')) {
      this.uses.named.push([name, dirname(importer)]);
    }
    if (!isResolved || to.isRuntime) return to;
    if (!this.#isOwn(to.file)) this.uses.folders.push(packageFolderOf(to.file) as string);
    else if (!this.#isScanned({ ...reference, to })) this.looseFiles.add(to.file);
    return to;
  }

  #guess(load: ComputedLoad, { file, outline }: SourceModule): ScannedFile['guesses'][number] {
    const pattern = patternOf(load, file);
    if (pattern === undefined || 'packageName' in pattern) {
      if (pattern !== undefined) this.uses.named.push([pattern.packageName, dirname(file)]);
      return { way: load.way, isBlind: false, files: [] };
    }
    this.inputs.addPattern(pattern);
    // The name may be in a variable, and lead out of the folder.
    const spelt = pattern.isBlind ? stringsIn(outline).filter((text) => /^\.\.?\/.*\w$/.test(text)) : [];
    const files = [...this.#scriptsAt(spelt, file), ...listCandidates(pattern)].filter((found) =>
      this.#mayGuess(found),
    );
    return { way: load.way, isBlind: pattern.isBlind, files };
  }

  #scriptsAt(paths: readonly string[], from: string): string[] {
    return paths.flatMap((relative) => {
      const path = resolve(dirname(from), relative);
      if (relative.includes('\0') || (extname(path) !== '' && !SCRIPT.test(path))) return [];
      const file = sourceAt(path);
      this.inputs.addSpecifier(relative, from, undefined, file);
      return file !== undefined && SCRIPT.test(file) && this.#mayGuess(file) ? [file] : [];
    });
  }

  // The runtime travels by itself.
  #mayGuess(file: string): boolean {
    return this.#isOwn(file) && !isInside(join(this.order.runtimeDir, 'dist'), file);
  }

  // A program may itself be installed as a package.
  #isOwn(file: string): boolean {
    return [undefined, packageFolderOf(this.order.entry)].includes(packageFolderOf(file));
  }

  #isScanned({ to: { file, isRuntime }, use }: ScannedFile['edges'][number]): boolean {
    if (isRuntime || !(this.#isOwn(file) || NEEDS_COMPILER.test(file))) return false;
    return SCRIPT.test(file) || (use !== 'named' && (DATA.test(file) || extname(file) === ''));
  }
}

/** The files that must load before a file can run. */
export function staticImportsOf({ edges }: ScannedFile): string[] {
  return edges.filter(({ use }) => use === 'static').map(({ to }) => to.file);
}

/** The files that a file may load into its own thread. */
export function loadsOf({ edges, guesses }: ScannedFile): string[] {
  return [...edges.map(({ to }) => to.file), ...guesses.flatMap(({ files }) => files)];
}
