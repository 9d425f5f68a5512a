import { isAbsolute, relative, resolve, sep } from 'node:path';
import type { AgentSetup } from './visor-pipes.js';

const MAX_CAUSES = 8;

const explained = new WeakSet<Error>();

/** Adds a remedy to an error, or to one of its causes, that comes from being on a node and not on the master. */
export function explain(error: Error, site: Pick<AgentSetup, 'node' | 'root'> & { cwd: string }): void {
  let current: unknown = error;
  for (let depth = 0; depth < MAX_CAUSES && current instanceof Error; depth++, current = current.cause) {
    const hint = explained.has(current) ? undefined : hintFor(current, site);
    if (hint === undefined) continue;
    explained.add(current);
    const { message, stack } = current;
    // Unlike an assignment, this leaves a frozen error as it is.
    Reflect.set(current, 'message', `${message}. ${hint}`);
    Reflect.set(
      current,
      'stack',
      stack?.replace(message, () => `${message}. ${hint}`),
    );
  }
}

function hintFor(error: NodeJS.ErrnoException, { node, root, cwd }: Parameters<typeof explain>[1]): string | undefined {
  if (error.code === 'ENOENT' && typeof error.path === 'string' && !error.syscall?.startsWith('spawn')) {
    const path = resolve(error.path);
    const fromRoot = relative(root, path);
    const isInJob = !isAbsolute(fromRoot) && fromRoot.split(sep)[0] !== '..';
    // A relative path can lead above the root, which reaches only as high as what was shipped.
    if (!isInJob && isAbsolute(error.path)) return undefined;
    const name = relative(cwd, path);
    return `Only declared files travel to node ${node}: pass --file ${name}, or list it in the option "files".`;
  }
  if (error.code === 'ERR_DLOPEN_FAILED') {
    const addon = /[^\s'"(]+\.node\b/.exec(error.message)?.[0];
    return (
      `${addon === undefined ? 'A native addon' : `The native addon ${relative(root, addon)}`} cannot load on node ` +
      `${node}, which is ${process.platform}-${process.arch} with Node ${process.version}. Install a build for it.`
    );
  }
  return undefined;
}
