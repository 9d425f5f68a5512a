import Module from 'node:module';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { openHelperThread } from '@taskvisor/base';
import { interopSource } from './interop.js';
import { moduleText, urlOf } from './module-text.js';
import { type LoadOrder, OwnModules } from './own-modules.js';

interface Context {
  parentURL?: string | undefined;
  conditions?: Iterable<string> | undefined;
  importAttributes?: { type?: string | undefined } | undefined;
}
type Next = (specifier: string, context: Context) => unknown;
type Hook = (specifier: string, context: Context, next: Next) => unknown;

const { registerHooks } = Module as { registerHooks?: (hooks: { resolve: Hook; load: Hook }) => void };

/** Before Node 22.15, hooks for `import` run in a further thread, which costs each agent time and memory. */
export const HOOKS_NEED_THREAD = registerHooks === undefined;

// One for each thread, since Node calls the hooks of its own thread by their exported names.
let modules: OwnModules;

/** Makes `import` in this thread find and load the user's modules as they were built. */
export function hookImports(own: OwnModules): void {
  modules = own;
  const hooks = pathToFileURL(join(own.order.table.runtimeDir, 'dist', 'loader.cjs'));
  if (registerHooks !== undefined) registerHooks({ resolve, load });
  else openHelperThread(() => Module.register(hooks, { data: own.order }));
}

/** Node calls this in the thread of the hooks. */
export function initialize(order: LoadOrder): void {
  modules = new OwnModules(order);
}

/** Node's hook. `next` gives a promise in the thread of the hooks, and a value elsewhere. */
export const resolve: Hook = (specifier, context, next) => {
  if (isRequire(context)) return next(specifier, context);
  const parent = fileOf(context.parentURL);
  const target = modules.target(specifier, parent, 'import');
  if (target !== undefined) return { url: urlOf(target), shortCircuit: true };
  const guess = (error: unknown): unknown => {
    const [, path = '', suffix = ''] = /^(.[^?#]*)(.*)$/.exec(specifier) ?? [];
    const found = modules.guess(path, parent);
    if (found === undefined) throw error;
    return { url: pathToFileURL(found).href + suffix, shortCircuit: true };
  };
  try {
    const resolved = next(specifier, context);
    return resolved instanceof Promise ? resolved.catch(guess) : resolved;
  } catch (error) {
    return guess(error);
  }
};

/** Node's hook. It never answers with CommonJS, which would then get a `require` that lacks much of the real one. */
export const load: Hook = (url, context, next) => {
  const file = isRequire(context) ? undefined : fileOf(url);
  if (file === undefined) return next(url, context);
  const own = modules.at(file, 'import');
  if (own?.format === 'module') {
    const source = moduleText(own, { file, isMain: file === modules.order.table.entry });
    return { format: 'module', source, shortCircuit: true };
  }
  const isBareJson = file.endsWith('.json') && context.importAttributes?.type === undefined;
  if (!isBareJson && (own === undefined || own.isOriginal)) return next(url, context);
  const source = interopSource(file, { names: [], honoursMark: true, isDynamic: true });
  return { format: 'module', source, shortCircuit: true };
};

// Hooks in the same thread are asked about `require` too, which has its own.
function isRequire({ conditions = [] }: Context): boolean {
  return [...conditions].includes('require');
}

function fileOf(url: string | undefined): string | undefined {
  return url?.startsWith('file:') ? fileURLToPath(url) : undefined;
}
