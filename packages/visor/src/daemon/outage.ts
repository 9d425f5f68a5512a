import { setTimeout as sleep } from 'node:timers/promises';
import type { VisorError } from '@taskvisor/base';

const RETRY_MS = 1000;
const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Repeats a start, which must leave nothing behind when it fails, for as long as NATS cannot be reached. */
export async function untilReachable<T>(start: () => Promise<T>, log: (line: string) => void): Promise<T> {
  let isStopped = false;
  const stop = (): void => {
    isStopped = true;
  };
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  try {
    for (let isFirst = true; ; isFirst = false) {
      try {
        return await start();
      } catch (error) {
        const { code, message } = error as VisorError;
        if (code !== 'CLUSTER_UNREACHABLE') throw error;
        if (isFirst) log(`${message} Waiting for it.`);
      }
      if (!isStopped) await sleep(RETRY_MS);
      // There is no daemon yet for the caller to close, and being asked to stop is no failure.
      if (isStopped) process.exit(0);
    }
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
  }
}
