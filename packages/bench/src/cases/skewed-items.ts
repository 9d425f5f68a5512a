import { compare, type Verdict } from '../compare.js';
import { type Contender, timed } from '../measure.js';
import { isQuick } from '../options.js';
import { bullMq } from '../peers/bullmq.js';
import { otherPeers } from '../peers/on-demand.js';
import { piscina } from '../peers/piscina.js';
import type { Pool } from '../peers/pool.js';
import { poolifier } from '../peers/poolifier.js';
import { churned, churnItem } from '../programs/churn.js';
import { MILLISECONDS } from '../report.js';
import { startJob } from '../rig.js';

const LIGHT_ITEMS = 980;
const HEAVY_ITEMS = 20;
const LIGHT_STEPS = 300_000;
const HEAVY_STEPS = (2 * LIGHT_ITEMS * LIGHT_STEPS) / HEAVY_ITEMS;

/** Arithmetic whose cost leaps at the end, when batches have been sized for the light items. */
export async function skewedItems(token: string): Promise<Verdict[]> {
  const items = Array.from({ length: LIGHT_ITEMS + HEAVY_ITEMS }, (_, seed) => ({
    seed,
    steps: seed < LIGHT_ITEMS ? LIGHT_STEPS : HEAVY_STEPS,
  }));
  const expected = items.map(({ seed, steps }) => churned(seed, steps)).join();
  const timedMap = (map: () => Promise<number[]>) => () => timed(1, map, (values) => values.join() === expected);
  const ours = async (cluster?: string): Promise<Contender['run']> => {
    const job = await startJob('programs/churn.ts', cluster);
    return timedMap(() => job.map(items, churnItem));
  };
  const peer = (pool: Pool): Contender => ({
    name: `${pool.name}, one call for each item`,
    run: timedMap(() => pool.all('churnItem', items)),
  });
  const baseline = peer(piscina());
  return compare({
    title: '1,000 CPU-bound items, with two thirds of the work in the last 2%',
    label: 'skewed items',
    unit: MILLISECONDS,
    rounds: isQuick ? 2 : 5,
    goals: [
      { mode: 'threads', run: await ours(), baseline, target: 1.05 },
      { mode: 'cluster', run: await ours(token), baseline, target: 1.1 },
    ],
    others: await otherPeers(
      async () => peer(await poolifier()),
      async () => peer(await bullMq(2)),
    ),
  });
}
