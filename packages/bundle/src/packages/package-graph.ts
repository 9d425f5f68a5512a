import { dirname } from 'node:path';
import { RUNTIME_NAME } from '../program/runtime-package.js';
import { quotedNames } from './named-packages.js';
import { findPackage, readPackageJson, upwards } from './package-folder.js';

/** The npm packages that a program uses, with everything installed that they depend on. */
export class PackageGraph {
  readonly folders = new Set<string>();
  /** Whether something asks for the runtime where Node would find none, or another. */
  missesRuntime = false;
  /** Whether a module names a dependency, so that the graph hangs on what is installed. */
  hasSearched = false;
  readonly #targets = new Map<string, string>();
  readonly #runtimeDir: string;

  constructor(runtimeDir: string) {
    this.#runtimeDir = runtimeDir;
  }

  /** Takes one of the user's modules, and adds the dependencies that its strings name: drivers, transports, plugins. */
  addModule(path: string, text: string): void {
    const declared = [...upwards(dirname(path))].map((folder) => readPackageJson(folder)?.dependencies ?? {});
    for (const name of quotedNames(text)) {
      if (name === RUNTIME_NAME || !declared.some((names) => Object.hasOwn(names, name))) continue;
      this.hasSearched = true;
      if (findPackage(name, dirname(path))?.real.includes('node_modules')) this.addByName(name, dirname(path));
    }
  }

  /** Adds a package as code in `fromFolder` sees it. One that is not installed is passed over. */
  addByName(name: string, fromFolder: string): void {
    const found = findPackage(name, fromFolder);
    if (name === RUNTIME_NAME) {
      this.missesRuntime ||= found?.real !== this.#runtimeDir;
    } else if (found !== undefined) {
      if (found.path !== found.real) this.#targets.set(found.path, found.real);
      this.addFolder(found.real);
    }
  }

  addFolder(folder: string): void {
    if (this.folders.has(folder)) return;
    this.folders.add(folder);
    const { dependencies, optionalDependencies, peerDependencies } = readPackageJson(folder) ?? {};
    for (const name of Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies })) {
      this.addByName(name, folder);
    }
  }

  links(): PackageLink[] {
    return [...this.#targets].map(([path, target]) => ({ path, target })).sort((a, b) => (a.path < b.path ? -1 : 1));
  }
}

/** A symbolic link in a node_modules, as pnpm and workspaces make them. */
export interface PackageLink {
  readonly path: string;
  readonly target: string;
}
