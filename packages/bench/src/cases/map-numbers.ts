import { Piscina } from 'piscina';
import { type Cluster, connect } from 'taskvisor';
import { type Contender, check, measure } from '../measure.js';
import { increment } from '../programs/tasks.js';
import { printRates } from '../report.js';
import { sourceFile, WORKERS } from '../rig.js';

const ITEMS = 1_000_000;
// Its rate does not depend on the count, and a million would take it most of a minute.
const PEER_ITEMS = 50_000;
const PEER = 'Piscina, one run for each';

/** `n + 1` over a million items. */
export async function mapNumbers(token: string): Promise<void> {
  const entry = sourceFile('programs/tasks.ts');
  const threads = await connect({ entry, cluster: false, agents: WORKERS });
  const cluster = await connect({ entry, cluster: token, agents: WORKERS });
  const filename = sourceFile('peers/piscina-worker.cjs');
  const pool = new Piscina({ filename, name: 'increment', minThreads: WORKERS, maxThreads: WORKERS });
  const items = Array.from({ length: ITEMS }, (_, n) => n);

  const checked = (values: number[], count: number): number => {
    check(values.length === count && values.every((value, n) => value === n + 1), 'n + 1');
    return count;
  };
  const ours = (name: string, job: Cluster): Contender => ({
    name,
    run: async () => checked(await job.map(items, increment), ITEMS),
  });
  const peer: Contender = {
    name: PEER,
    run: async () => checked(await Promise.all(items.slice(0, PEER_ITEMS).map((n) => pool.run(n))), PEER_ITEMS),
  };
  try {
    const rates = await measure([peer, ours('Taskvisor, threads', threads), ours('Taskvisor, cluster', cluster)], 5);
    printRates('map of n + 1, a million items', rates, PEER);
  } finally {
    await Promise.all([threads.close(), cluster.close(), pool.destroy()]);
  }
}
