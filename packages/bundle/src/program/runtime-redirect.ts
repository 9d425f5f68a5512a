// Uses a private part of Node: `Module._resolveFilename`.
import Module from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { packageNameOf } from '../packages/package-folder.js';
import { RUNTIME_NAME, runtimeExport } from './runtime-package.js';

/**
 * Makes `taskvisor` lead to the job's runtime for all code in this thread. Tasks that a package defined with a
 * second copy would be unknown to the first. On a node, the layout of the installed tree has the same effect.
 */
export function redirectRuntime(runtimeDir: string): void {
  // Node 20 has no public hook for require.
  const loader = Module as unknown as { _resolveFilename(specifier: string, ...rest: unknown[]): string };
  const resolveFilename = loader._resolveFilename;
  loader._resolveFilename = function (specifier, ...rest) {
    const own = packageNameOf(specifier) === RUNTIME_NAME ? runtimeExport(runtimeDir, specifier, 'require') : undefined;
    return resolveFilename.call(this, own ?? specifier, ...rest);
  };

  // Asked from inside a package, Node resolves that package's name to itself.
  const parentURL = JSON.stringify(pathToFileURL(join(runtimeDir, 'package.json')));
  const hook = `export const resolve = (specifier, context, next) =>
    next(specifier, specifier.split('/')[0] === '${RUNTIME_NAME}' ? { ...context, parentURL: ${parentURL} } : context);`;
  Module.register(`data:text/javascript,${encodeURIComponent(hook)}`);
}
