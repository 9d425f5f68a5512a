import type { Program } from '@taskvisor/bundle';
import type { DetachedAccess } from '@taskvisor/control';
import type { LoopObserver } from '@taskvisor/core';
import type { ClusterOptions, Settings } from './cluster-options.js';

/** The ways in which a master's program starts. */
export type Startup =
  | { kind: 'node' }
  /** `observer` makes a job's progress bars, if there is a terminal. */
  | { kind: 'visor-run'; program: Program; flags: RunFlags; observer: (() => LoopObserver) | undefined }
  | DetachedStartup;

/** A visor has started the master on a node. */
export interface DetachedStartup {
  kind: 'detached';
  access: DetachedAccess;
  /** The job's folder on its node. */
  root: string;
  settings: Settings;
  codeDigest: string;
  /** The job's variables, as they were sent. */
  env: Record<string, string>;
}

/** The flags of `visor run`, as a command of any version hands them over. */
export type RunFlags = ClusterOptions & { detach?: boolean | undefined; rehearse?: boolean | undefined };

// One for each thread: the program's own code calls `main` and `connect`, so no argument can bring it to them.
let startup: Startup = { kind: 'node' };

/** Called at most once, before the program is loaded. */
export function setStartup(how: Exclude<Startup, { kind: 'node' }>): void {
  if (startup.kind !== 'node') throw new Error('A program has been started in this thread already.');
  startup = how;
}

/** Only for `main` and `connect`, which pass it on. */
export function currentStartup(): Startup {
  return startup;
}
