import { type Cluster, connect, range } from 'taskvisor';
import { check } from '../measure.js';
import { sourceFile, WORKERS } from '../rig.js';
import { echo, increment, numbers, pause } from './programs/tasks.js';
import { printGrowth, timed } from './tenfold.js';

const ROUNDS = 3;
const entry = sourceFile('growth/programs/tasks.ts');

type Load = (job: Cluster, size: number) => Promise<number>;

/** Ten times the items. */
export async function moreItems(token: string): Promise<void> {
  await compare('map of 100,000, a million and ten million items', token, [1e5, 1e6, 1e7], mapItems);
  await compare('stream of 100,000 and a million items', token, [1e5, 1e6], streamItems);
}

/** Ten times the size of a value. */
export async function largerValues(token: string): Promise<void> {
  await compare('a Buffer of 1, 10 and 100 MB, there and back', token, [1e6, 1e7, 1e8], echoBuffer);
  await printGrowth('one bare copy', [1e6, 1e7, 1e8], ROUNDS, async (bytes) => {
    const source = Buffer.alloc(bytes, 'growth!');
    return (await timed(async () => Buffer.from(source)))[0];
  });
  await compare('an array of 10,000 and 100,000 objects, there and back', token, [1e4, 1e5], echoObjects);
}

/** Ten times the agents, each with the same work. */
export async function moreAgents(token: string): Promise<void> {
  console.log('\n2 and 20 agents: start, 20 items of 10 ms for each, close');
  for (const [name, cluster] of Object.entries({ threads: false as const, cluster: token })) {
    await printGrowth(name, [2, 20], ROUNDS, async (agents) => {
      const [ms, values] = await timed(async () => {
        const job = await connect({ entry, cluster, agents });
        return job.map(range(20 * agents), pause, { shared: 10 }).finally(() => job.close());
      });
      checkIncrements(values, 20 * agents);
      return ms;
    });
  }
}

async function compare(title: string, token: string, sizes: number[], load: Load): Promise<void> {
  console.log(`\n${title}`);
  for (const [name, cluster] of Object.entries({ threads: false as const, cluster: token })) {
    const job = await connect({ entry, cluster, agents: WORKERS });
    await printGrowth(name, sizes, ROUNDS, (size) => load(job, size)).finally(() => job.close());
  }
}

async function mapItems(job: Cluster, count: number): Promise<number> {
  const [ms, values] = await timed(() => job.map(range(count), increment));
  checkIncrements(values, count);
  return ms;
}

async function streamItems(job: Cluster, count: number): Promise<number> {
  let right = 0;
  const [ms] = await timed(async () => {
    for await (const outcome of job.stream(numbers(count), increment)) {
      if (outcome.ok && outcome.value === outcome.index + 1) right++;
    }
  });
  check(right === count, 'n + 1');
  return ms;
}

async function echoBuffer(job: Cluster, bytes: number): Promise<number> {
  const sent = Buffer.alloc(bytes, 'growth!');
  const [ms, back] = await timed(() => job.run(echo, sent));
  check(sent.equals(back as Buffer), 'the same bytes');
  return ms;
}

async function echoObjects(job: Cluster, count: number): Promise<number> {
  const sent = Array.from({ length: count }, (_, id) => ({ id, name: `name ${id}` }));
  const [ms, back] = await timed(() => job.run(echo, sent));
  check(JSON.stringify(back) === JSON.stringify(sent), 'the same objects');
  return ms;
}

function checkIncrements(values: number[], count: number): void {
  check(values.length === count && values.every((value, n) => value === n + 1), 'n + 1');
}
