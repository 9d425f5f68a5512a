import { type Platform, platformName, VisorError } from '@taskvisor/base';
import { type Origin, originFor } from '@taskvisor/bundle';
import type { DetachedAccess } from '@taskvisor/control';
import { addHints } from '@taskvisor/core';
import { currentPlatform } from '@taskvisor/process';
import { explain } from './explanations.js';
import { letterCaseHint } from './letter-case-hint.js';
import type { Machines } from './machines.js';
import { nativeCodeHint } from './native-code-hint.js';
import { nodeVersionHint } from './node-version-hint.js';

let platform: Platform | undefined;

/** Adds a remedy to an error that comes from a difference between this node and the program's own machine. */
export function explainByOrigin(error: Error, node: string, origin: Origin): void {
  platform ??= currentPlatform();
  const machines = { node, platform, nodeVersion: process.versions.node, origin };
  addHints(error, (current) => originHint(current, machines));
}

/** The same for what a detached master throws itself. What its agents threw comes in a `VisorError`, explained. */
export function explainOnDetachedMaster(error: unknown, { coverage, record }: DetachedAccess, root: string): void {
  if (!(error instanceof Error) || error instanceof VisorError) return;
  const here = currentPlatform();
  const gaps = coverage.gaps[platformName(here)];
  // A platform that is not covered is one that the visor did not report.
  explainByOrigin(error, record.master, originFor(coverage.survey, gaps && here, gaps ?? []));
  explain(error, { node: record.master, root, cwd: process.cwd() });
}

export function originHint(error: NodeJS.ErrnoException, machines: Machines): string | undefined {
  if (typeof error.message !== 'string') return undefined;
  return nativeCodeHint(error, machines) ?? letterCaseHint(error, machines) ?? nodeVersionHint(error, machines);
}
