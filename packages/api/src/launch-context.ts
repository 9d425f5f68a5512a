import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildProgram, type Program } from '@taskvisor/bundle';
import { type DetachedAccess, visorHome } from '@taskvisor/control';
import type { LoopObserver } from '@taskvisor/core';
import type { ClusterOptions, Settings } from './cluster-options.js';

/** What `visor run` has prepared for the program in this process. Under plain Node it stays empty. */
export const launchContext: {
  flags: ClusterOptions & { detach?: boolean | undefined };
  program?: Program;
  observer?: () => LoopObserver;
  /** In a master that runs on a node. */
  detached?: { access: DetachedAccess; settings: Settings; codeDigest: string };
} = { flags: {} };

/** Builds a program against this very runtime, whose code is in `dist`. */
export function build(entry: string): Promise<Program> {
  const cache = { folder: join(visorHome(), 'builds'), builder: String(statSync(__filename).ctimeMs) };
  return buildProgram({ entry, runtimeDir: dirname(__dirname), cache });
}
