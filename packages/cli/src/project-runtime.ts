import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import type { ClusterOptions } from '@taskvisor/api';
import type { ErrorCode } from '@taskvisor/base';
import type { Command } from 'commander';

/** The flags that a runtime obeys if it lists no features. This list never grows. */
const FIRST_FLAGS = [
  '--cluster',
  '--local',
  '--agents',
  '--per-cpu',
  '--where',
  '--env',
  '--file',
  '--memory',
  '--processes',
  '--detach',
];

/** What `dist/runtime.cjs` of any version offers to the command. */
interface Runtime {
  FEATURES?: readonly string[];
  runProgram(file: string, args: string[], flags: ClusterOptions & { detach?: boolean | undefined }): Promise<void>;
}

/**
 * The runtime for a program: the project's own `taskvisor` if it has one, and else this command's. A runtime passes
 * over a flag that it does not know, so each flag that was given to `command` must be among its features.
 */
export function loadRuntime(file: string, command: Command): Runtime {
  const require = createRequire(resolve(file));
  let folder = dirname(__dirname);
  try {
    folder = dirname(require.resolve('taskvisor/package.json'));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND') throw error;
  }
  const runtimeFile = join(folder, 'dist', 'runtime.cjs');
  if (!existsSync(runtimeFile)) {
    const message =
      `The Taskvisor in ${folder} was not built, as happens when it comes from git with scripts off. ` +
      'Install the file that "npm pack --allow-git=all --ignore-scripts=false GIT_URL" makes.';
    throw Object.assign(new Error(message), { code: 'NOT_BUILT' satisfies ErrorCode });
  }
  const runtime: Runtime = require(runtimeFile);
  const features = runtime.FEATURES ?? FIRST_FLAGS;
  const missing = givenFlags(command).filter((flag) => !features.includes(flag));
  if (missing.length === 0) return runtime;
  const { version } = require(join(folder, 'package.json'));
  const message =
    `${missing.join(' and ')} ${missing.length === 1 ? 'needs' : 'need'} a newer taskvisor than this project's, ` +
    `which is ${version} in ${folder}. Upgrade that package. Nothing was run.`;
  throw Object.assign(new Error(message), { code: 'UPGRADE_NEEDED' satisfies ErrorCode });
}

function givenFlags(command: Command): string[] {
  return command.options
    .filter((option) => (command.getOptionValueSource(option.attributeName()) ?? 'default') !== 'default')
    .map((option) => option.long ?? option.flags);
}
