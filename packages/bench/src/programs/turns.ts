import { createInterface } from 'node:readline';
import { type Cluster, main } from 'taskvisor';
import { type Timing, timed } from '../measure.js';
import { rally } from './agents.js';
import { bill, increment } from './tasks.js';

// Only what the release has may be used here, since it runs this too.
const CASES: Record<string, (cluster: Cluster) => Promise<() => Promise<Timing>>> = {
  async map(cluster) {
    const items = Array.from({ length: 1_000_000 }, (_, n) => n);
    const isRight = (values: number[]) => items.every((n) => values[n] === n + 1);
    return () => timed(items.length, () => cluster.map(items, increment), isRight);
  },

  async objects(cluster) {
    const orderOf = (id: number) => ({ id, customer: `customer-${id % 1000}`, price: id / 4, isRush: false });
    const items = Array.from({ length: 200_000 }, (_, id) => orderOf(id));
    const isRight = (bills: { total: number }[]) => items.every(({ price }, n) => bills[n]?.total === price);
    return () => timed(items.length, () => cluster.map(items, bill), isRight);
  },

  async run(cluster) {
    const calls = 3000;
    async function countUp(): Promise<number> {
      let count = 0;
      for (let call = 0; call < calls; call++) count = await cluster.run(increment, count);
      return count;
    }
    return () => timed(calls, countUp, (count) => count === calls);
  },

  async message(cluster) {
    const trips = 4000;
    const group = await cluster.spawn(rally, { agents: 2 });
    async function play(): Promise<number> {
      await group.send(1, 'serve', trips);
      return (await group.receive('over')).body;
    }
    return () => timed(trips, play, (ball) => ball === trips);
  },
};

/** Does the work of one case for each line of its input, and prints the timing. */
main(async (cluster, [name = '']) => {
  const work = await CASES[name]?.(cluster);
  if (work === undefined) throw new Error(`There is no case "${name}".`);
  for await (const _ of createInterface({ input: process.stdin })) console.log(JSON.stringify(await work()));
});
