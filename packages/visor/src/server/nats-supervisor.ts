import { setTimeout as sleep } from 'node:timers/promises';
import type { Disk, DiskProblem } from './disk.js';
import { NATS_CONFIG_FILE, NO_STORE_CONFIG_FILE } from './nats-config.js';
import { type Fault, nextFault } from './nats-faults.js';
import { type NatsOptions, type NatsProcess, spawnNats } from './nats-process.js';

const FIRST_BACKOFF_MS = 100;
const LONGEST_BACKOFF_MS = 10_000;
// Each restart of a silent server doubles the time that the next is given, so one that is only slow is left to work.
const MOST_TIMEOUT_FACTOR = 64;
// A run that lasts this many of its timeouts shows that the trouble is over.
const TIMEOUTS_TO_FORGET = 20;

export interface SupervisorOptions extends NatsOptions {
  disk: Disk;
  /** For how long nats-server may be silent. */
  timeoutMs: number;
  /** Resolves when the store has answered, or on the signal. */
  probe(signal: AbortSignal): Promise<void>;
  /** Runs before each later start that opens the store, and may refuse it. */
  prepareStore(): Promise<void>;
}

export interface SupervisedNats {
  /** Of the first run. */
  pid: number;
  port: number;
  /** Why it runs without its store, if it does. */
  outage(): string | undefined;
  /** Has it read its config again. It drops the connections of users that are gone. */
  reload(): void;
  close(): Promise<void>;
}

/**
 * Starts nats-server, and once it has listened, replaces it whenever it ends or is stuck. While the disk is full it
 * runs without JetStream: the store's files are left alone, and jobs that are relayed go on.
 */
export async function superviseNats(options: SupervisorOptions): Promise<SupervisedNats> {
  const { disk, probe, log } = options;
  const closing = new AbortController();
  const { signal } = closing;
  let { timeoutMs } = options;
  let backoffMs = FIRST_BACKOFF_MS;
  let outage: DiskProblem | undefined;
  let nats: NatsProcess | undefined = spawnNats(options, NATS_CONFIG_FILE, timeoutMs);
  const { pid } = nats;
  const port = await nats.listening;
  const supervising = supervise(nats).catch((error) => {
    if (!signal.aborted) throw error;
  });
  return { pid, port, outage: () => outage?.message, reload, close };

  async function supervise(first: NatsProcess): Promise<never> {
    for (let run = first; ; run = await restart()) {
      const startMs = performance.now();
      const fault = await nextFault({ nats: run, hasStore: outage === undefined, disk, probe, timeoutMs }, signal);
      const lastedMs = performance.now() - startMs;
      if (lastedMs > LONGEST_BACKOFF_MS) backoffMs = FIRST_BACKOFF_MS;
      if (lastedMs > timeoutMs * TIMEOUTS_TO_FORGET) timeoutMs = options.timeoutMs;
      if (fault.kind === 'silent') timeoutMs = Math.min(timeoutMs * 2, options.timeoutMs * MOST_TIMEOUT_FACTOR);
      await end(run, fault);
      nats = undefined;
    }
  }

  async function end(run: NatsProcess, fault: Fault): Promise<void> {
    if ('message' in fault) log(`${fault.message} Starting it again in ${backoffMs / 1000} s.`);
    // Going from one config to the other is no sign that the next run will fail.
    else backoffMs = FIRST_BACKOFF_MS;
    if (fault.kind === 'disk') noteOutage(fault.problem);
    // On its way out it rewrites its indexes, which a full disk would leave empty.
    const mustNotWrite = fault.kind === 'disk' ? !fault.problem.canWrite : (await disk.checkRoom())?.canWrite === false;
    await (mustNotWrite ? run.kill() : run.stop());
  }

  async function restart(): Promise<NatsProcess> {
    for (let lastRefusal = ''; ; ) {
      await sleep(backoffMs, undefined, { signal });
      backoffMs = Math.min(backoffMs * 2, LONGEST_BACKOFF_MS);
      noteOutage(await (outage ? disk.checkRecovered() : disk.check()));
      try {
        if (outage === undefined) await options.prepareStore();
        break;
      } catch (error) {
        const { message } = error as Error;
        if (message !== lastRefusal) log(message);
        lastRefusal = message;
      }
    }
    signal.throwIfAborted();
    const run = spawnNats(options, outage ? NO_STORE_CONFIG_FILE : NATS_CONFIG_FILE, timeoutMs);
    const line = `nats-server runs again${outage ? ' without its store' : ''}, as process ${run.pid}.`;
    // A failure to start is reported by `nextFault`.
    run.listening.then(
      () => log(line),
      () => {},
    );
    nats = run;
    return run;
  }

  function noteOutage(problem: DiskProblem | undefined): void {
    if (problem && !outage) log(`${problem.message} Until then the store is stopped, and what it holds is kept.`);
    if (!problem && outage) log("The first server's disk takes writes again.");
    outage = problem;
  }

  function reload(): void {
    if (nats === undefined || nats.pid === 0) return;
    // Windows has no such signal, and a restart does as well.
    if (process.platform === 'win32') return void nats.stop();
    try {
      process.kill(nats.pid, 'SIGHUP');
    } catch {
      // It has just ended, and its next run reads the config.
    }
  }

  async function close(): Promise<void> {
    closing.abort();
    await Promise.all([nats?.stop(), supervising]);
  }
}
