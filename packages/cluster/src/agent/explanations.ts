import type { AgentSetup } from '@taskvisor/control';
import { addHints } from '@taskvisor/core';
import { smallStackHint } from '@taskvisor/process';
import { missingFileHint } from './missing-files.js';
import { missingPackageHint } from './missing-packages.js';

// A message may go on with a whole document.
const MAX_READ_LENGTH = 4096;

/** Adds a remedy to an error, or to one of its causes, that comes from being on a node and not on the master. */
export function explain(error: Error, site: Pick<AgentSetup, 'node' | 'root'> & { cwd: string }): void {
  addHints(error, (current) => {
    if (typeof current.message !== 'string') return undefined;
    const { code, path, syscall } = current;
    const message = current.message.slice(0, MAX_READ_LENGTH);
    return (
      missingPackageHint(message, site) ??
      missingFileHint({ code, path, syscall, message }, site) ??
      smallStackHint(current)
    );
  });
}
