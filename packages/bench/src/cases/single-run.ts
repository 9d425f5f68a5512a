import { compare, type Verdict } from '../compare.js';
import { type Contender, check } from '../measure.js';
import { isQuick } from '../options.js';
import { bareSocket } from '../peers/bare-socket.js';
import { bullMq } from '../peers/bullmq.js';
import { otherPeers } from '../peers/on-demand.js';
import { piscina } from '../peers/piscina.js';
import type { Pool } from '../peers/pool.js';
import { poolifier } from '../peers/poolifier.js';
import { dask } from '../peers/python.js';
import { increment } from '../programs/tasks.js';
import { MICROSECONDS } from '../report.js';
import { startJob } from '../rig.js';

const CALLS = 3000;
const BULLMQ_CALLS = 300;
const DASK_CALLS = 20;

/** `n + 1`, each call after the answer to the last. */
export async function singleRun(token: string): Promise<Verdict[]> {
  const ours = async (cluster?: string): Promise<Contender['run']> => {
    const job = await startJob('programs/tasks.ts', cluster);
    return () => countUp(CALLS, (n) => job.run(increment, n));
  };
  const peer = (pool: Pool, calls = CALLS): Contender => ({
    name: calls === CALLS ? pool.name : `${pool.name}, only ${calls} calls`,
    run: () => countUp(calls, (n) => pool.one('increment', n)),
  });
  return compare({
    title: 'One `run` at a time, 3,000 calls',
    label: 'one run at a time',
    unit: MICROSECONDS,
    rounds: isQuick ? 3 : 15,
    goals: [
      { mode: 'threads', run: await ours(), baseline: peer(piscina()), target: 1 },
      { mode: 'cluster', run: await ours(token), baseline: await bareSocket(CALLS), target: 2 },
    ],
    others: await otherPeers<Contender>(
      async () => peer(await poolifier()),
      async () => peer(await bullMq(1), BULLMQ_CALLS),
      async () => {
        const { name, ask } = await dask();
        return { name: `${name}, only ${DASK_CALLS} calls`, run: () => ask({ work: 'trips', count: DASK_CALLS }) };
      },
    ),
  });
}

async function countUp(calls: number, next: (n: number) => Promise<number>): Promise<number> {
  for (let n = 0; n < calls; n++) check((await next(n)) === n + 1, 'n + 1');
  return calls;
}
