import { isAbsolute, relative, resolve, sep } from 'node:path';
import type { AgentSetup } from '@taskvisor/control';
import { addHints } from '@taskvisor/core';

/** Adds a remedy to an error, or to one of its causes, that comes from being on a node and not on the master. */
export function explain(error: Error, site: Pick<AgentSetup, 'node' | 'root'> & { cwd: string }): void {
  addHints(error, (current) => hintFor(current, site));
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
  return undefined;
}
