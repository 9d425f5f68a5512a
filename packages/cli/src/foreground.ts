import { constants } from 'node:os';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

interface Daemon {
  failed?: Promise<Error>;
  drain?(): Promise<void>;
  close(): Promise<void>;
}

/**
 * Runs a daemon until a signal asks it to stop, then closes it in order. SIGTERM lets it drain first.
 * A second signal waits for neither.
 */
export async function runInForeground<D extends Daemon>(
  start: () => Promise<D>,
  onReady: (daemon: D) => void,
): Promise<void> {
  // A daemon outlives the reader of its output, as in "visor dev --json | head -1".
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  let stopping: string | undefined;
  const stopRequested = new Promise<undefined>((resolve) => {
    for (const signal of STOP_SIGNALS) {
      process.on(signal, () => {
        if (stopping) process.exit(128 + constants.signals[signal]);
        stopping = signal;
        resolve(undefined);
      });
    }
    // Started by a Node process with an IPC channel, it ends with that process.
    process.once('disconnect', () => resolve(undefined));
    process.channel?.unref();
  });
  const daemon = await start();
  try {
    if (!stopping) onReady(daemon);
    const failure = await Promise.race([stopRequested, daemon.failed ?? stopRequested]);
    if (failure !== undefined) throw failure;
    if (stopping === 'SIGTERM') await daemon.drain?.();
  } finally {
    await daemon.close();
  }
}

/** A daemon's log is its stderr. */
export function log(line: string): void {
  process.stderr.write(`${line}\n`);
}
