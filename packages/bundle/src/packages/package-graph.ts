import { RUNTIME_NAME } from '../program/runtime-package.js';
import { findPackage, readPackageJson } from './package-folder.js';

/** The npm packages that a program uses, with everything installed that they depend on. */
export class PackageGraph {
  readonly folders = new Set<string>();
  /** Whether something asks for the runtime where Node would find none, or another. */
  missesRuntime = false;
  readonly #targets = new Map<string, string>();
  readonly #runtimeDir: string;

  /** `known` is what another graph has found. */
  constructor(runtimeDir: string, known?: { packages: Iterable<string>; links: readonly PackageLink[] }) {
    this.#runtimeDir = runtimeDir;
    for (const folder of known?.packages ?? []) this.folders.add(folder);
    for (const { path, target } of known?.links ?? []) this.#targets.set(path, target);
  }

  copy(): PackageGraph {
    return new PackageGraph(this.#runtimeDir, { packages: this.folders, links: this.links() });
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
    const { dependencies, optionalDependencies, peerDependencies, peerDependenciesMeta } =
      readPackageJson(folder) ?? {};
    // knex and Sequelize list their drivers only in the last.
    const wanted = { ...dependencies, ...optionalDependencies, ...peerDependencies, ...peerDependenciesMeta };
    for (const name of Object.keys(wanted)) this.addByName(name, folder);
  }

  /** The names under which its packages are installed. */
  names(): Set<string> {
    const paths = [...this.folders, ...this.#targets.keys()].map((path) => path.replaceAll('\\', '/'));
    return new Set(paths.flatMap((path) => /(?<=\/node_modules\/)(?:@[^/]+\/)?[^/]+$/.exec(path) ?? []));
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
