import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { log, markInternal, VisorError } from '@taskvisor/base';
import { explainOnDetachedMaster } from '@taskvisor/cluster';
import { type Cluster, isAgent } from '@taskvisor/core';
import { build } from './build.js';
import { type ClusterOptions, settle } from './cluster-options.js';
import { detach } from './detached.js';
import { exitAfterOutput } from './exit.js';
import { describeFailure } from './failure-text.js';
import { KILLED, type StartedJob, startDetachedJob, startJob } from './start-job.js';
import { currentStartup, type Startup } from './startup.js';

type Run = (cluster: Cluster, args: string[]) => unknown;

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * Runs the master's part of a program; in an agent it does nothing. It closes the cluster afterwards, turns a throw
 * into a readable error and exit code 1, and ends the job on Ctrl-C.
 */
export function main(run: Run, options: ClusterOptions = {}): void {
  // The rest of the module may still have things to define.
  if (!isAgent()) setImmediate(() => void runMaster(currentStartup(), run, options));
}

async function runMaster(startup: Startup, run: Run, options: ClusterOptions): Promise<void> {
  const isDetached = startup.kind === 'detached';
  let job: StartedJob | undefined;
  let isEnding = false;

  // Closing rejects all that the program has under way, which need not be reported once the cause has been.
  const end = async (state: 'failed' | 'killed', code: number, text?: string): Promise<void> => {
    if (isEnding) return;
    isEnding = true;
    process.on('unhandledRejection', () => {});
    job?.report?.conclude(state, code);
    if (text !== undefined) job?.noteError(text);
    await job?.cluster.close();
    if (text !== undefined && job) job.showError(text);
    else if (text !== undefined) process.stderr.write(`${text}\n`);
    exitAfterOutput(code);
  };
  const fail = (error: unknown): Promise<void> => end('failed', 1, describeFailure(error));
  const onSignal = (signal: (typeof SIGNALS)[number]): void => {
    // A visor signals a detached master that may have heard of the kill already, and bounds the wait itself.
    if (isEnding && !isDetached) {
      job?.ending?.hurry();
      process.exit(exitCodeOf(signal));
    }
    void end('killed', exitCodeOf(signal));
  };
  // As with other commands, `| head` ends the job.
  const onOutputError = (error: NodeJS.ErrnoException): void =>
    void (error.code === 'EPIPE' ? end('killed', exitCodeOf('SIGPIPE')) : fail(error));

  for (const signal of SIGNALS) process.on(signal, markInternal(onSignal));
  process.stdout.on('error', onOutputError);
  try {
    if (typeof run !== 'function') {
      throw new VisorError('BAD_OPTION', 'main() takes a function: main(async (cluster) => { ... }).');
    }
    const args = process.argv.slice(2);
    if (isDetached) {
      job = await startDetachedJob(startup, args);
    } else {
      const command = startup.kind === 'visor-run' ? startup : undefined;
      const settings = settle('main', options, command?.flags ?? {});
      const program = command?.program ?? (await build(findEntry()));
      const isForcedLocal = options.cluster === false;
      if (command?.flags.detach) return await detach(program, settings, { args, isForcedLocal });
      job = await startJob(program, settings, { args, logs: 'all', observer: command?.observer });
    }
    // The visor of a detached job says why it ended.
    void job.killed?.then(() => end('killed', exitCodeOf('SIGTERM'), isDetached ? undefined : KILLED));
    followProcess(job);
    const tell = tellFailures.bind(undefined, job);
    const onExit = (): void => (isEnding ? undefined : tell());
    process.prependOnceListener('exit', onExit);
    await run(job.cluster, [...args]);
    process.off('exit', onExit);
    if (isEnding) return;
    tell();
    const code = Number(process.exitCode ?? 0);
    job.report?.conclude(code === 0 ? 'done' : 'failed', code);
    await job.cluster.close();
    for (const signal of SIGNALS) process.off(signal, onSignal);
  } catch (error) {
    if (isDetached) explainOnDetachedMaster(error, startup.access, startup.root);
    await fail(error);
  }
}

/** However the process ends, the job's record has its exit code, its output and an error that nobody caught. */
function followProcess({ ending, report, noteError }: StartedJob): void {
  if (report === undefined) return;
  ending?.followProcess();
  process.on('uncaughtExceptionMonitor', (error) => {
    // With no listener, Node prints the error itself, past the streams that the log copies.
    if (process.listenerCount('uncaughtException') === 0) noteError(describeFailure(error));
    else report.noteFailure(null, describeFailure(error));
  });
}

/** Failures that were only data must not pass for success. The exit code stays the program's own, unless `strict`. */
function tellFailures({ failures, strict }: StartedJob): void {
  const summary = failures.summary();
  if (summary === undefined) return;
  log[strict ? 'error' : 'warn'](summary);
  if (strict && Number(process.exitCode ?? 0) === 0) process.exitCode = 1;
}

function exitCodeOf(signal: NodeJS.Signals): number {
  return 128 + constants.signals[signal];
}

function findEntry(): string {
  try {
    // Node lets the extension be left out.
    return createRequire(__filename).resolve(process.argv[1] as string);
  } catch {
    throw new VisorError('PROGRAM_NOT_FOUND', 'main() must be in a file, so that agents can load it: visor run FILE.');
  }
}
