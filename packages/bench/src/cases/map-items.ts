import type { Task } from 'taskvisor';
import { compare, type Goal, type Verdict } from '../compare.js';
import { type Contender, fastest, timed } from '../measure.js';
import { isQuick } from '../options.js';
import { bullMq } from '../peers/bullmq.js';
import { otherPeers } from '../peers/on-demand.js';
import { piscina } from '../peers/piscina.js';
import { inBatches, type Pool } from '../peers/pool.js';
import { poolifier } from '../peers/poolifier.js';
import { dask, mpi4py, type PythonPeer } from '../peers/python.js';
import { bill, increment, type Order } from '../programs/tasks.js';
import { figure, ITEMS_A_SECOND } from '../report.js';
import { type Mode, startJob } from '../rig.js';

interface Mapping<I, O> {
  title: string;
  label: string;
  task: Task<I, O>;
  /** The same function's name among the peers. */
  work: string;
  items: I[];
  isRight(value: O, n: number): boolean;
  /** The sizes of batch that the peers try. */
  sizes: number[];
  targets: Record<Mode, number>;
}

/** `n + 1` over a million items. */
export function mapNumbers(token: string): Promise<Verdict[]> {
  return compareMaps(token, {
    title: '`map` of `n + 1`, a million items',
    label: 'map of numbers',
    task: increment,
    work: 'increment',
    items: Array.from({ length: 1_000_000 }, (_, n) => n),
    isRight: (value, n) => value === n + 1,
    sizes: [2000, 8000, 32_000, 125_000],
    targets: { threads: 1, cluster: 0.7 },
  });
}

/** An object of four fields in, and one of three out. */
export function mapObjects(token: string): Promise<Verdict[]> {
  const orderOf = (id: number): Order => ({
    id,
    customer: `customer-${id % 1000}`,
    price: id / 4,
    isRush: id % 3 === 0,
  });
  const items = Array.from({ length: 200_000 }, (_, id) => orderOf(id));
  return compareMaps(token, {
    title: '`map` of small objects, 200,000 items',
    label: 'map of objects',
    task: bill,
    work: 'bill',
    items,
    isRight: ({ id, customer, total }, n) =>
      id === n && customer === items[n]?.customer && total === n / 4 + (n % 3 === 0 ? 5 : 0),
    sizes: [250, 1000, 4000, 20_000],
    targets: { threads: 1, cluster: 0.8 },
  });
}

async function compareMaps<I, O>(token: string, mapping: Mapping<I, O>): Promise<Verdict[]> {
  const { title, label, task, work, items, isRight, sizes, targets } = mapping;
  const timedMap = (map: () => Promise<O[]>) =>
    timed(
      items.length,
      map,
      (values) => values.length === items.length && items.every((_, n) => isRight(values[n] as O, n)),
    );

  const atBestSize = (peer: Pool | PythonPeer, rounds = 1): Promise<Contender> => {
    const atSize = (size: number): Contender => ({
      name: `${peer.name}, batches of ${figure(size)}`,
      run: () =>
        'ask' in peer
          ? peer.ask({ work, count: items.length, size })
          : timedMap(() => inBatches<O>(peer, work, items, size)),
    });
    return fastest(sizes.map(atSize), rounds);
  };
  const baseline = await atBestSize(piscina(), isQuick ? 2 : 3);
  const others = await otherPeers(
    async () => atBestSize(await poolifier()),
    async () => atBestSize(await bullMq(2)),
    async () => atBestSize(await dask()),
    async () => atBestSize(await mpi4py('pool', 'TCP')),
  );
  const goal = async (mode: Mode, cluster?: string): Promise<Goal> => {
    const job = await startJob('programs/tasks.ts', cluster);
    return { mode, baseline, target: targets[mode], run: () => timedMap(() => job.map(items, task)) };
  };
  const goals = [await goal('threads'), await goal('cluster', token)];
  return compare({ title, label, unit: ITEMS_A_SECOND, rounds: isQuick ? 3 : 15, goals, others });
}
