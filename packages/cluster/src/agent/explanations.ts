import type { AgentSetup } from '@taskvisor/control';
import { addHints } from '@taskvisor/core';
import { smallStackHint } from '@taskvisor/process';
import { missingFileHint } from './missing-files.js';
import { missingPackageHint } from './missing-packages.js';

/** Adds a remedy to an error, or to one of its causes, that comes from being on a node and not on the master. */
export function explain(error: Error, site: Pick<AgentSetup, 'node' | 'root'> & { cwd: string }): void {
  addHints(
    error,
    (current) => missingPackageHint(current.message, site) ?? missingFileHint(current, site) ?? smallStackHint(current),
  );
}
