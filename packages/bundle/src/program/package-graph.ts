import { findPackage, readPackageJson } from './package-folder.js';
import { RUNTIME_NAME } from './runtime-package.js';

/** The npm packages that a program uses, with everything installed that they depend on. */
export class PackageGraph {
  readonly folders = new Set<string>();
  /** Whether something asks for the runtime where Node would find none, or another. */
  missesRuntime = false;
  readonly #targets = new Map<string, string>();
  readonly #runtimeDir: string;

  constructor(runtimeDir: string) {
    this.#runtimeDir = runtimeDir;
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
