import { createRequire, syncBuiltinESMExports } from 'node:module';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import workerThreads, { type WorkerOptions } from 'node:worker_threads';
import { type LoadOrder, NEEDS_COMPILER, sourceAt } from './own-modules.js';

/**
 * Hooks do not pass on to another thread or process. So `new Worker` and `fork` start one of the user's scripts that
 * Node cannot run as it is through dist/script.cjs, which loads it as a program.
 */
export function hookChildScripts({ table, tree }: LoadOrder): void {
  // An import would load it in every agent, which takes milliseconds.
  const childProcess: typeof import('node:child_process') = createRequire(process.execPath)('node:child_process');
  const starter = join(table.runtimeDir, 'dist', 'script.cjs');
  const argumentsFor = (given: unknown): string[] | undefined => {
    const isFileUrl = given instanceof URL && given.protocol === 'file:';
    if (!isFileUrl && typeof given !== 'string') return undefined;
    const file = sourceAt(isFileUrl ? fileURLToPath(given) : resolve(given as string));
    if (file === undefined) return undefined;
    const runsAsItIs = table.modules[file]?.runsAsItIs ?? (tree !== undefined || !NEEDS_COMPILER.test(file));
    return runsAsItIs ? undefined : ['run', file, tree ?? ''];
  };

  const Worker = new Proxy(workerThreads.Worker, {
    construct(target, [script, options]: [unknown, WorkerOptions | undefined], newTarget) {
      const own = options?.eval ? undefined : argumentsFor(script);
      const given = own ? [starter, { ...options, argv: [...own, ...(options?.argv ?? [])] }] : [script, options];
      return Reflect.construct(target, given, newTarget);
    },
  });
  const fork = new Proxy(childProcess.fork, {
    apply(target, self, [script, ...rest]: unknown[]) {
      const [args, options] = Array.isArray(rest[0]) || rest[0] == null ? rest : [[], rest[0]];
      const cwd = (options as { cwd?: unknown } | undefined)?.cwd;
      const own = argumentsFor(typeof script === 'string' && typeof cwd === 'string' ? resolve(cwd, script) : script);
      const given = own ? [starter, [...own, ...((args as unknown[] | undefined) ?? [])], options] : [script, ...rest];
      return Reflect.apply(target, self, given);
    },
  });
  Object.assign(workerThreads, { Worker });
  Object.assign(childProcess, { fork });
  syncBuiltinESMExports();
}
