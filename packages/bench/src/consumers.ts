import { type ChildProcess, fork } from 'node:child_process';
import { on, once } from 'node:events';
import { check, type Timing } from './measure.js';

const REPORT_MS = 10;

/** Which queue to work, until the order to stop. */
export interface Work {
  queue: string;
  isStream: boolean;
}

type Tally = { count: number; sum: number; hasStopped?: true };

/** Processes that work one queue together. They outlive a round, so that none is timed while it starts. */
export class Consumers {
  private readonly children: ChildProcess[];

  constructor(count: number, script: string, args: string[], env: Record<string, string> = {}) {
    const options = { env: { ...process.env, ...env }, execArgv: [] };
    this.children = Array.from({ length: count }, () => fork(script, args, options));
  }

  async ready(): Promise<void> {
    await Promise.all(this.children.map((child) => once(child, 'message')));
  }

  /** Times `workers` of them, from the `first` on, on a queue of the numbers below `items`, until all is acknowledged. */
  async work(workers: number, work: Work, items: number, first = 0): Promise<Timing> {
    const children = this.children.slice(first, first + workers);
    const all = { count: 0, sum: 0 };
    const startedMs = performance.now();
    const follow = async (child: ChildProcess): Promise<void> => {
      child.send(work);
      for await (const [{ count, sum, hasStopped }] of on(child, 'message', { close: ['exit'] }) as AsyncIterable<
        [Tally]
      >) {
        const wasShort = all.count < items;
        all.count += count;
        all.sum += sum;
        if (wasShort && all.count >= items) for (const other of children) other.send('stop');
        if (hasStopped) return;
      }
    };
    await Promise.all(children.map(follow));
    const ms = performance.now() - startedMs;
    check(all.count === items && all.sum === (items * (items - 1)) / 2, 'each item once');
    return { units: items, ms };
  }

  async close(): Promise<void> {
    const living = this.children.filter((child) => child.connected);
    for (const child of living) child.disconnect();
    await Promise.all(living.map((child) => once(child, 'exit')));
  }
}

/** The main function of such a process. `work` rejects once its signal is aborted. */
export async function obey(
  work: (order: Work, signal: AbortSignal, count: (n: number) => void) => Promise<void>,
): Promise<void> {
  let stopping = new AbortController();
  let tally: Tally = { count: 0, sum: 0 };
  const report = (): void => {
    if (tally.count > 0 || tally.hasStopped) process.send?.(tally);
    tally = { count: 0, sum: 0 };
  };
  const count = (n: number): void => {
    tally.count++;
    tally.sum += n;
  };
  process.on('message', async (order: Work | 'stop') => {
    if (order === 'stop') return stopping.abort();
    stopping = new AbortController();
    const timer = setInterval(report, REPORT_MS);
    await work(order, stopping.signal, count).catch((error) => stopping.signal.aborted || Promise.reject(error));
    clearInterval(timer);
    tally.hasStopped = true;
    report();
  });
  process.send?.('ready');
  await once(process, 'disconnect');
}
