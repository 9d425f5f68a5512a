import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { type Cluster, connect } from 'taskvisor';
import { type Contender, check, measure } from '../measure.js';
import { npmPeer } from '../peers/on-demand.js';
import { startRedis } from '../peers/redis.js';
import { increment } from '../programs/tasks.js';
import { printRates } from '../report.js';
import { sourceFile, WORKERS } from '../rig.js';

const ITEMS = 10_000;
const BULK = 1000;
// BullMQ runs at each, and the best is the peer.
const CONCURRENCIES = [100, 500];
const ROUNDS = 3;

/** Sends items to a queue while its workers work them off, until the last is acknowledged. */
export async function queueItems(token: string): Promise<void> {
  const library = npmPeer('bullmq', '5');
  const redis = await startRedis();
  const home = mkdtempSync(join(tmpdir(), 'visor-bench-'));
  const usersHome = process.env.VISOR_HOME;
  process.env.VISOR_HOME = home;
  const closers: (() => Promise<unknown>)[] = [];
  try {
    const peers = CONCURRENCIES.map((concurrency) => bullMq(library, redis.port, concurrency));
    closers.push(...peers.map(({ close }) => close));
    const contenders: Contender[] = [...peers];
    for (const cluster of [false as const, token]) {
      const job = await connect({ entry: sourceFile('programs/tasks.ts'), cluster, agents: WORKERS });
      closers.push(() => job.close());
      contenders.push({ name: `Taskvisor, ${cluster ? 'cluster' : 'threads'}`, run: () => runOurs(job) });
    }
    const rates = await measure(contenders, ROUNDS);
    const [best] = peers
      .map(({ name }) => name)
      .sort((a, b) => (rates.get(b)?.median ?? 0) - (rates.get(a)?.median ?? 0));
    printRates('a queue of n + 1, 10,000 items sent and worked off', rates, best as string);
  } finally {
    await Promise.all(closers.map((close) => close()));
    await redis.stop();
    if (usersHome === undefined) delete process.env.VISOR_HOME;
    else process.env.VISOR_HOME = usersHome;
    rmSync(home, { recursive: true });
  }
}

async function runOurs(job: Cluster): Promise<number> {
  const queue = job.queue<number>('bench');
  const isLast = tally();
  const sending = inBulks((numbers) => Promise.all(numbers.map((n) => queue.send(n))));
  // Leaving the loop waits for the acknowledgements.
  for await (const outcome of job.stream(queue, increment)) {
    if (isLast(outcome.item, outcome.ok ? outcome.value : undefined)) break;
  }
  await sending;
  check((await queue.receive({ timeout: 0 })) === undefined, 'the queue is empty');
  return ITEMS;
}

function bullMq(library: string, port: number, concurrency: number): Contender & { close(): Promise<unknown> } {
  const { Queue } = createRequire(library)(library);
  const workerData = { library, queue: `bench-${concurrency}`, connection: { host: '127.0.0.1', port }, concurrency };
  const queue = new Queue(workerData.queue, { connection: workerData.connection });
  let onResults = (_results: [number, number][]): void => {};
  const threads = Array.from({ length: WORKERS }, () =>
    new Worker(sourceFile('peers/bullmq-worker.cjs'), { workerData }).on('message', (results) => onResults(results)),
  );
  return {
    name: `BullMQ, concurrency ${concurrency}`,
    async run() {
      const isLast = tally();
      const worked = new Promise<void>((resolve) => {
        onResults = (results) => {
          for (const [n, result] of results) if (isLast(n, result)) resolve();
        };
      });
      await Promise.all([inBulks((numbers) => queue.addBulk(numbers.map((data) => ({ name: 'n', data })))), worked]);
      return ITEMS;
    },
    close: () => Promise.all([queue.close(), ...threads.map((thread) => thread.terminate())]),
  };
}

async function inBulks(send: (numbers: number[]) => Promise<unknown>): Promise<void> {
  for (let first = 0; first < ITEMS; first += BULK) await send(Array.from({ length: BULK }, (_, at) => first + at));
}

/** Checks each result, and says when all have come. */
function tally(): (n: number, result: unknown) => boolean {
  const seen = new Set<number>();
  return (n, result) => {
    check(result === n + 1 && n < ITEMS && !seen.has(n), 'each item once, plus one');
    return seen.add(n).size === ITEMS;
  };
}
