import type { ModuleTable } from '../loader/module-table.js';
import type { PackageLink } from '../packages/package-graph.js';

/** A built program. All its paths are absolute, and the master's. */
export interface Program {
  readonly entry: string;
  readonly runtimeDir: string;
  readonly table: ModuleTable;
  /** The real paths of the user's own modules, imported JSON among them. */
  readonly modules: readonly string[];
  /** The text of each of `modules`, as it was when the program was built. */
  readonly sources: Readonly<Record<string, string>>;
  /** SHA-256 of the modules' code, in hex. Neither their place nor their layout or types are part of it. */
  readonly digest: string;
  /** The user's other files that Node reads to load it: addons, each `package.json`, what `require.resolve` names. */
  readonly looseFiles: readonly string[];
  /** The real folders of the npm packages in use, and of all that they depend on. */
  readonly packages: readonly string[];
  readonly links: readonly PackageLink[];
}

/** The program as a text that `importSource` runs on this machine. */
export function localSource(program: Program): string {
  return JSON.stringify(program.table);
}
