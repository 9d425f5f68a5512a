import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { type Cluster, isAgent, VisorError } from '@taskvisor/core';
import { type ClusterOptions, settle } from './cluster-options.js';
import { startJob } from './connect.js';
import { exitAfterOutput, exitWithError } from './exit.js';
import { build, launchContext } from './launch-context.js';

type Run = (cluster: Cluster, args: string[]) => unknown;

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * Runs the master's part of a program; in an agent it does nothing. It closes the cluster afterwards, turns a throw
 * into a readable error and exit code 1, and ends the job on Ctrl-C.
 */
export function main(run: Run, options: ClusterOptions = {}): void {
  // The rest of the module may still have things to define.
  if (!isAgent()) setImmediate(() => void runMaster(run, options));
}

async function runMaster(run: Run, options: ClusterOptions): Promise<void> {
  let cluster: Cluster | undefined;
  let isEnding = false;

  // Closing rejects all that the program has under way, which is no news once the cause has been told.
  const end = async (exit: () => void): Promise<void> => {
    if (isEnding) return;
    isEnding = true;
    process.on('unhandledRejection', () => {});
    await cluster?.close();
    exit();
  };
  const onSignal = (signal: (typeof SIGNALS)[number]): void => {
    const code = 128 + constants.signals[signal];
    if (isEnding) process.exit(code);
    void end(() => exitAfterOutput(code));
  };
  // As with other commands, `| head` ends the job.
  const onOutputError = (error: NodeJS.ErrnoException): void =>
    void end(() => (error.code === 'EPIPE' ? process.exit(128 + constants.signals.SIGPIPE) : exitWithError(error)));

  for (const signal of SIGNALS) process.on(signal, onSignal);
  process.stdout.on('error', onOutputError);
  try {
    if (typeof run !== 'function') {
      throw new VisorError('BAD_OPTION', 'main() takes a function: main(async (cluster) => { ... }).');
    }
    const settings = settle('main', options, launchContext.flags);
    const args = process.argv.slice(2);
    cluster = await startJob(launchContext.program ?? (await build(findEntry())), settings, args);
    await run(cluster, [...args]);
    await cluster.close();
    for (const signal of SIGNALS) process.off(signal, onSignal);
  } catch (error) {
    await end(() => exitWithError(error));
  }
}

function findEntry(): string {
  try {
    // Node lets the extension be left out.
    return createRequire(__filename).resolve(process.argv[1] as string);
  } catch {
    throw new VisorError('PROGRAM_NOT_FOUND', 'main() must be in a file, so that agents can load it: visor run FILE.');
  }
}
