import type { Interop } from './interop.js';

/** The file of a job's tree that holds the table. */
export const TABLE_FILE = 'modules.json';

/** What the loader knows of a program. Its paths are absolute, and in a shipment relative to the job's tree. */
export interface ModuleTable {
  readonly entry: string;
  readonly runtimeDir: string;
  /** The user's own modules, by their real paths. */
  readonly modules: Readonly<Record<string, TableModule>>;
  /** What Node's ESM loader is asked for: nothing, only what is known before the program runs, or anything. */
  readonly importing: 'none' | 'closed' | 'open';
  /** Whether a package asks for `taskvisor` from a place where Node would find none, or another. */
  readonly redirectsRuntime: boolean;
  /** Whether a module may hand one of the user's scripts to `new Worker` or `fork`. */
  readonly startsScripts: boolean;
}

/** One of the user's modules, ready to run. */
export interface TableModule {
  readonly format: 'module' | 'commonjs';
  readonly code: string;
  /** Its path on the master, which stacks show. */
  readonly origin: string;
  /** JSON. Without it, `code` has the lines of the file. */
  readonly sourceMap?: string;
  /** Whether `code` is the text of the file, and Node would load that just so. */
  readonly isOriginal: boolean;
  /** Whether Node can run it, and all that it may load, with no help. */
  readonly runsAsItIs: boolean;
  /** What `code` uses, and its format does not give it. */
  readonly lacks: readonly Lacking[];
  /** Where each literal specifier leads. */
  readonly imports: Readonly<Record<string, Target>>;
  readonly requires: Readonly<Record<string, Target>>;
  /** The string literals in `code` that are keys of `imports`, in order. */
  readonly literals: readonly { readonly start: number; readonly end: number; readonly specifier: string }[];
}

/** A name of the other module system, or `import.meta.main`. */
export type Lacking = 'require' | 'module' | '__dirname' | '__filename' | 'import.meta' | 'import.meta.main';

/** The file that a specifier leads to. */
export interface Target {
  readonly file: string;
  /** Whether it is a file of the runtime, which lies outside the mirror on a node. */
  readonly isRuntime?: boolean;
  /** Set if it is CommonJS or JSON, and Node would not give the importer what that expects. */
  readonly interop?: Interop;
}

/** The same table with its files in other places. */
export function moveTable(table: ModuleTable, move: (target: Target) => string): ModuleTable {
  const moveAll = (targets: TableModule['imports']) =>
    Object.fromEntries(Object.entries(targets).map(([name, target]) => [name, { ...target, file: move(target) }]));
  const modules = Object.entries(table.modules).map(([file, module]) => [
    move({ file }),
    { ...module, imports: moveAll(module.imports), requires: moveAll(module.requires) },
  ]);
  return {
    ...table,
    entry: move({ file: table.entry }),
    runtimeDir: move({ file: table.runtimeDir, isRuntime: true }),
    modules: Object.fromEntries(modules),
  };
}
