import { setTimeout as sleep } from 'node:timers/promises';
import { startAwakeTimer } from '@taskvisor/base';
import { describeExit } from '../processes/child.js';
import type { Disk, DiskProblem } from './disk.js';
import type { NatsProcess } from './nats-process.js';

const DISK_POLL_MS = 250;
const PROBE_INTERVAL_MS = 5000;

/** Why a run of nats-server cannot go on. */
export type Fault =
  | { kind: 'ended' | 'failed' | 'silent'; message: string }
  | { kind: 'disk'; problem: DiskProblem }
  | { kind: 'disk-recovered' };

export interface Watch {
  nats: NatsProcess;
  hasStore: boolean;
  disk: Disk;
  /** Resolves when the store has answered. */
  probe(signal: AbortSignal): Promise<void>;
  timeoutMs: number;
}

/** Watches a run until its first fault. Rejects on `signal`. */
export async function nextFault(watch: Watch, signal: AbortSignal): Promise<Fault> {
  const { nats, disk } = watch;
  signal.throwIfAborted();
  const watching = new AbortController();
  const stop = (): void => watching.abort();
  signal.addEventListener('abort', stop);
  const faults: Promise<Fault>[] = [
    nats.listening.then(
      async () => ({ kind: 'ended', message: `nats-server ${describeExit(await nats.ended)}.` }),
      ({ message }) => ({ kind: 'ended', message }),
    ),
    ...(watch.hasStore
      ? [
          nats.storeFailed.then((): Fault => ({ kind: 'failed', message: 'nats-server failed to write its store.' })),
          untilFull(disk, watching.signal),
          nats.listening.then(
            () => untilSilent(watch, watching.signal),
            () => new Promise<never>(() => {}),
          ),
        ]
      : [untilRecovered(disk, watching.signal)]),
  ];
  try {
    return await Promise.race(faults);
  } finally {
    stop();
    signal.removeEventListener('abort', stop);
  }
}

async function untilFull(disk: Disk, signal: AbortSignal): Promise<Fault> {
  for (;;) {
    await sleep(DISK_POLL_MS, undefined, { signal });
    const problem = await disk.checkRoom();
    if (problem !== undefined) return { kind: 'disk', problem };
  }
}

async function untilRecovered(disk: Disk, signal: AbortSignal): Promise<Fault> {
  do await sleep(DISK_POLL_MS, undefined, { signal });
  while (await disk.checkRecovered());
  return { kind: 'disk-recovered' };
}

/** Time in which this process was itself frozen or asleep does not count. */
async function untilSilent({ probe, timeoutMs }: Watch, signal: AbortSignal): Promise<Fault> {
  for (;;) {
    await sleep(Math.min(PROBE_INTERVAL_MS, timeoutMs), undefined, { signal });
    const hasAnswered = await new Promise<boolean>((resolve) => {
      const stopTimer = startAwakeTimer(timeoutMs, () => resolve(false));
      void probe(signal).then(() => {
        stopTimer();
        resolve(true);
      });
    });
    if (!hasAnswered) {
      return { kind: 'silent', message: `nats-server is stuck: its store has not answered for ${timeoutMs / 1000} s.` };
    }
  }
}
