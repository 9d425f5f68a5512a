// What runs while faults strike: a loop and a talking group, until stdin ends. It judges nothing, and prints what it sees.
import { createHash } from 'node:crypto';
import { appendFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { agent, type Cluster, main, type Self, type TaskContext, task } from 'taskvisor';

/** One line of the program's stdout. What has the same `kind` must have the same `digest`, in any run. */
export type Sighting =
  | { type: 'outcome'; index: number; kind: string; digest: string; node: string; pid: number }
  | { type: 'round'; group: number; from: number; round: number; kind: string; digest: string; node: string }
  | { type: 'ended'; group: number; from: number; rounds?: number }
  | { type: 'error'; of: 'item' | 'group' | 'spawn'; code: string; message: string }
  | { type: 'done'; items: number; groups: number[] };

type Talk = { pass: { round: number; bytes: Uint8Array }; round: { round: number; digest: string; node: string } };

// Work repeats itself, so that a short calm run knows the right results of a run of any length.
const KINDS = 8;
const ITEMS_AHEAD = 16;
const PACE_MS = 50;

const digestOf = (bytes: Uint8Array | string): string => createHash('sha256').update(bytes).digest('hex').slice(0, 16);
const see = (sighting: Sighting): void => console.log(JSON.stringify(sighting));
let isFinishing = false;

/** One kind takes many packets, so that faults meet transfers that are under way. */
function bytesOf(step: number, salt: string): Uint8Array {
  const kind = step % KINDS;
  return createHash('shake256', { outputLength: kind === 3 ? 100_000 : 100 })
    .update(`${salt} ${kind}`)
    .digest();
}

const work = task('work', async (index: number, { shared: runsFile, node }: TaskContext<string>) => {
  // The hosts share a file system, which gives a record of runs that owes nothing to the links.
  appendFileSync(runsFile, `${index} ${node.name} ${process.pid}\n`);
  await sleep(PACE_MS);
  return { bytes: bytesOf(index, 'item'), pid: process.pid };
});

const talker = agent('talker', async (self: Self<Talk>) => {
  for (let round = 0; ; round++) {
    await self.send((self.id % self.size) + 1, 'pass', { round, bytes: bytesOf(round, `agent ${self.id}`) });
    const { body } = await self.receive('pass', { from: ((self.id + self.size - 2) % self.size) + 1 });
    const all = await self.allGather({ digest: digestOf(body.bytes), isLast: self.signal.aborted });
    const digest = digestOf(all.map((each) => each.digest).join());
    await self.send(0, 'round', { round: body.round, digest, node: self.node.name });
    if (all.some((each) => each.isLast)) return round + 1;
    await sleep(PACE_MS);
  }
});

main(async (cluster, [runsFile = '']) => {
  process.stdin.resume().on('end', () => {
    isFinishing = true;
  });
  // A visor that was slow to answer, or is still on its way back to NATS, joins later. A group would never move to it.
  while ((await cluster.nodes()).length < 2) await sleep(PACE_MS);
  const [items, groups] = await Promise.all([loop(cluster, runsFile), talk(cluster)]);
  see({ type: 'done', items, groups });
});

async function loop(cluster: Cluster, runsFile: string): Promise<number> {
  let [given, taken] = [0, 0];
  async function* items(): AsyncGenerator<number> {
    while (!isFinishing) {
      if (given - taken < ITEMS_AHEAD) yield given++;
      else await sleep(PACE_MS);
    }
  }
  for await (const outcome of cluster.stream(items(), work, { shared: runsFile })) {
    taken++;
    if (!outcome.ok) {
      seeError('item', outcome.error);
      continue;
    }
    const { index, node, value } = outcome;
    see({ type: 'outcome', index, kind: `item ${index % KINDS}`, digest: digestOf(value.bytes), node, pid: value.pid });
  }
  return given;
}

/** A group that loses an agent is over, so another takes its place. Gives the size of each. */
async function talk(cluster: Cluster): Promise<number[]> {
  const sizes: number[] = [];
  while (!isFinishing) {
    const spawned = await cluster.spawn(talker, { agents: 2 }).catch((error) => seeError('spawn', error));
    if (!spawned) {
      await sleep(1000);
      continue;
    }
    const group = sizes.push(spawned.size) - 1;
    const timer = setInterval(() => {
      if (!isFinishing) return;
      clearInterval(timer);
      void spawned.shutdown();
    }, PACE_MS);
    for await (const { type, from, body } of spawned) {
      if (type === 'round') see({ type, group, from, kind: `round ${body.round % KINDS}`, ...body });
      if (type === 'stopped') see({ type: 'ended', group, from, rounds: body });
      if (type === 'aborted') {
        see({ type: 'ended', group, from });
        seeError('group', body);
      }
    }
    clearInterval(timer);
  }
  return sizes;
}

function seeError(of: 'item' | 'group' | 'spawn', { code = '', message }: Error & { code?: string }): undefined {
  see({ type: 'error', of, code, message });
}
