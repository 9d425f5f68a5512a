import { type Cluster, range } from 'taskvisor';
import { compare, type Verdict } from '../compare.js';
import { startFarCluster } from '../far-cluster.js';
import { check, type Timing, timed } from '../measure.js';
import { isQuick } from '../options.js';
import { hold, increment } from '../programs/tasks.js';
import { ITEMS_A_SECOND } from '../report.js';
import { startJob } from '../rig.js';

const ITEMS = 600;
const WARM_UP_ITEMS = 20;
const ITEM_MS = 10;
const ROUND_TRIP_MS = 100;

/** A whole `map`, its first and last round trips included, on nodes that are far away and on nodes that are near. */
export async function delayedLink(token: string): Promise<Verdict[]> {
  const near = await startJob('programs/tasks.ts', token);
  const far = await startJob('programs/tasks.ts', await startFarCluster(ROUND_TRIP_MS));
  const baseline = { name: 'the same with no delay', run: (isWarmUp: boolean) => timedMap(near, isWarmUp) };
  async function run(isWarmUp: boolean): Promise<Timing> {
    const timing = await timedMap(far, isWarmUp);
    await checkDelay(far);
    return timing;
  }
  return compare({
    title: '600 items of 10 ms, over 100 ms of round trip',
    label: '100 ms away',
    unit: ITEMS_A_SECOND,
    rounds: isQuick ? 1 : 3,
    goals: [{ mode: 'cluster', run, baseline, target: 0.9 }],
  });
}

function timedMap(job: Cluster, isWarmUp: boolean): Promise<Timing> {
  const count = isWarmUp ? WARM_UP_ITEMS : ITEMS;
  const expected = [...range(1, count + 1)].join();
  return timed(
    count,
    () => job.map(range(count), hold, { shared: ITEM_MS }),
    (values) => values.join() === expected,
  );
}

/** A link that fell back on the relay would go round its proxy. */
async function checkDelay(job: Cluster): Promise<void> {
  const calls = (await job.nodes()).map(({ name }) =>
    timed(
      1,
      () => job.run(increment, 0, { where: { name } }),
      (n) => n === 1,
    ),
  );
  // Node's timers may fire up to a millisecond early.
  for (const { ms } of await Promise.all(calls)) check(ms >= ROUND_TRIP_MS - 2, 'each node a whole round trip away');
}
