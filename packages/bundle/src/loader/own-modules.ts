import { execFileSync } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { statIfThere } from '../folder-walk.js';
import { packageFolderOf, packageNameOf } from '../packages/package-folder.js';
import { RUNTIME_NAME, runtimeExport } from '../program/runtime-package.js';
import type { ModuleTable, TableModule, Target } from './module-table.js';

/** Files that Node cannot run without a compiler, or not on every version. */
export const NEEDS_COMPILER = /\.([cm]?ts|[jt]sx)$/;

/** How a thread loads a program. `tree` is the job's tree on a node, which has no compiler. */
export interface LoadOrder {
  readonly table: ModuleTable;
  readonly tree?: string | undefined;
}

type Way = 'import' | 'require';

const ENDINGS = ['.tsx', '.ts', '.jsx', '.js', '.json'];

/** What the hooks of one thread ask about the user's modules. */
export class OwnModules {
  readonly order: LoadOrder;
  readonly #modules: Map<string, TableModule>;

  constructor(order: LoadOrder) {
    this.order = order;
    this.#modules = new Map(Object.entries(order.table.modules));
  }

  /** Where the build found that a specifier leads. `taskvisor` is the job's runtime, whoever asks. */
  target(specifier: string, parent: string | undefined, way: Way): Target | undefined {
    const targets = this.#modules.get(parent ?? '')?.[way === 'import' ? 'imports' : 'requires'];
    if (targets !== undefined && Object.hasOwn(targets, specifier)) return targets[specifier];
    if (packageNameOf(specifier) !== RUNTIME_NAME) return undefined;
    const file = runtimeExport(this.order.table.runtimeDir, specifier, way);
    return file === undefined ? undefined : { file };
  }

  /** For a path at which Node found nothing: the source that it stands for, or the same with an ending. */
  guess(specifier: string, parent: string | undefined): string | undefined {
    const isRelative = parent !== undefined && /^\.\.?(\/|$)/.test(specifier);
    if (!isRelative && !isAbsolute(specifier) && !specifier.startsWith('file:')) return undefined;
    const path = specifier.startsWith('file:') ? fileURLToPath(specifier) : resolve(dirname(parent ?? ''), specifier);
    const found = sourceAt(path);
    return found !== undefined && this.#isOwn(found) ? found : undefined;
  }

  /** The module at a real path. On the master's machine, one that the build did not foresee is compiled now. */
  at(file: string, way: Way): TableModule | undefined {
    const isUnforeseen = !this.#modules.has(file) && NEEDS_COMPILER.test(file) && this.#isOwn(file);
    if (isUnforeseen && this.order.tree === undefined) {
      for (const [path, module] of Object.entries(this.#compile(file, way).modules)) {
        if (!this.#modules.has(path)) this.#modules.set(path, module);
      }
    }
    return this.#modules.get(file);
  }

  #isOwn(file: string): boolean {
    return [undefined, packageFolderOf(this.order.table.entry)].includes(packageFolderOf(file));
  }

  // In a process of its own, since `require` cannot wait.
  #compile(file: string, way: Way): ModuleTable {
    const script = join(this.order.table.runtimeDir, 'dist', 'script.cjs');
    const options = { encoding: 'utf8', maxBuffer: 1024 ** 3, env: { ...process.env, NODE_OPTIONS: '' } } as const;
    const { table, problem } = JSON.parse(execFileSync(process.execPath, [script, way, file], options));
    if (table === undefined) throw new SyntaxError(problem);
    return table;
  }
}

/** The real path of the file that TypeScript takes a path to mean. */
export function sourceAt(path: string): string | undefined {
  const sources = [path.replace(/\.([cm]?)js$/, '.$1ts'), path.replace(/\.jsx?$/, '.tsx')];
  const completed = [path, join(path, 'index')].flatMap((stem) => ENDINGS.map((ending) => stem + ending));
  const found = [path, ...sources, ...completed].find((file) => statIfThere(file)?.isFile());
  return found === undefined ? undefined : realpathSync(found);
}
