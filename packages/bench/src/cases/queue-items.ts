import type { Cluster } from 'taskvisor';
import { type Contender, check, measure } from '../measure.js';
import { isQuick } from '../options.js';
import { BULK, bullMq } from '../peers/bullmq.js';
import { increment } from '../programs/tasks.js';
import { printRates } from '../report.js';
import { startJob } from '../rig.js';

const ITEMS = 10_000;
// BullMQ runs at each, and the best is the peer.
const CONCURRENCIES = [100, 500];

/** Sends items to a queue while its workers work them off, until the last is acknowledged. */
export async function queueItems(token: string, syncedToken?: string): Promise<void> {
  const numbers = Array.from({ length: ITEMS }, (_, n) => n);
  const peers: Contender[] = [];
  for (const concurrency of CONCURRENCIES) {
    const pool = await bullMq(concurrency);
    peers.push({
      name: `BullMQ, concurrency ${concurrency}`,
      async run() {
        const results = await pool.all('increment', numbers);
        check(
          numbers.every((n) => results[n] === n + 1),
          'each item, plus one',
        );
        return ITEMS;
      },
    });
  }
  const contenders = [...peers];
  for (const cluster of [undefined, token]) {
    const job = await startJob('programs/tasks.ts', cluster);
    contenders.push({ name: `Taskvisor, ${cluster ? 'cluster' : 'threads'}`, run: () => runOurs(job) });
  }
  if (syncedToken !== undefined) {
    const job = await startJob('programs/tasks.ts', syncedToken);
    contenders.push({ name: 'Taskvisor, cluster, `--sync always`', run: () => runOurs(job) });
  }
  const rates = await measure(contenders, isQuick ? 1 : 3);
  const [best] = peers
    .map(({ name }) => name)
    .sort((a, b) => (rates.get(b)?.median ?? 0) - (rates.get(a)?.median ?? 0));
  printRates('A queue of `n + 1`, 10,000 items sent and worked off', rates, best as string);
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
