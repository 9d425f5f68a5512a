import { setTimeout as sleep } from 'node:timers/promises';
import { task } from 'taskvisor';
import { nowMs } from '../history.js';
import type { Client } from './client.js';
import { inspect, LARGE_BYTES, type Value } from './values.js';

// "work" is consumed all the time, "bulk" fills the store, and "parked" waits to the end, as the oldest that is stored.
const QUEUES = ['work', 'bulk', 'parked'];
// Longer than a lease, so the item stays held only if that is renewed.
const LONG_HOLD_MS = 14_000;
const ID_PERIOD_MS = 100;
const POISON_BYTES = 13;
// What fills the store of large values, and then by ever smaller steps that of small ones. A send that goes to the
// outbox resolves, so each size has a count, which is a little more than can fit.
const FILL_STEPS = [
  { size: 2_000_000, count: 18 },
  { size: LARGE_BYTES, count: 4 },
  { size: 400_000, count: 44 },
  { size: 20_000, count: 24 },
  { size: 1000, count: 24 },
  { size: 20, count: 10 },
];

const keys = (prefix: string, count: number): string[] => Array.from({ length: count }, (_, n) => `${prefix}-${n}`);
// A deletion that is in doubt would excuse an eviction, so most keys are never deleted.
const [DELETED_KEYS, BUSY_KEYS, PARKED_KEYS] = [keys('deleted', 3), keys('busy', 8), keys('parked', 20)];

const sendInAgent = task('sendInAgent', ({ value, id }: { value: Value; id: string }, context) =>
  context.queue('work').send(value, { id }),
);

const begin = task('begin', async (_value: Value) => {
  const startMs = nowMs();
  await sleep(5);
  return startMs;
});

export const ROLES = {
  producer: (client: Client) =>
    repeat(client, 100, async () => {
      const { random } = client;
      const size = (): number => (random.oneIn(1000) ? POISON_BYTES : sizeFor(client));
      const burst = Array.from({ length: random.between(1, 6) }, () => client.send('work', size()));
      await Promise.all([...burst, random.oneIn(10) && client.send('parked', 50)]);
    }),
  'id-producer': (client: Client) => produceWithIds(client, (id) => client.send('work', sizeFor(client), id)),
  // An agent has no outbox.
  'agent-producer': (client: Client) =>
    produceWithIds(client, (id) =>
      client.send('work', sizeFor(client), id, (value) => client.cluster.run(sendInAgent, { value, id })),
    ),
  acceptor: (client: Client) => Promise.all([0, 20, LONG_HOLD_MS].map((holdMs) => acceptItems(client, holdMs))),
  streamer: streamItems,
  'cache-user': (client: Client) =>
    repeat(client, 30, async () => {
      const { random } = client;
      const key = random.pick([...DELETED_KEYS, ...BUSY_KEYS]);
      if (!random.oneIn(3)) await client.get(key);
      else if (DELETED_KEYS.includes(key) && random.oneIn(2)) await client.delete(key);
      else await client.set(key, sizeFor(client));
    }),
  filler: fillAndEmpty,
  auditor: audit,
};

export type Role = keyof typeof ROLES;

async function repeat(client: Client, pauseMs: number, step: () => Promise<void>): Promise<void> {
  while (!client.isTold('settle')) {
    await step();
    await sleep(client.random.between(0, 2 * pauseMs));
  }
}

function sizeFor({ random }: Client): number {
  return random.oneIn(60) ? LARGE_BYTES : random.between(20, 2000);
}

/** Ids come from the clock, so producers send the same ones at the same time. Each send has a value of its own. */
function produceWithIds(client: Client, send: (id: string) => Promise<string | undefined>): Promise<void> {
  const refused: string[] = [];
  return repeat(client, ID_PERIOD_MS / 2, async () => {
    const { random } = client;
    const period = Math.floor(nowMs() / ID_PERIOD_MS) - (random.oneIn(5) ? random.between(1, 300) : 0);
    const id = (random.oneIn(2) && refused.shift()) || `id-${period}`;
    if (await send(id)) refused.push(id);
  });
}

async function acceptItems(client: Client, holdMs: number): Promise<void> {
  for (;;) {
    const item = await client.accept('work', 2000);
    if (typeof item !== 'object') continue;
    const endMs = nowMs() + holdMs;
    await client.until(() => nowMs() >= endMs || client.isTold('settle'));
    await item.settle(item.value.size === POISON_BYTES || client.random.oneIn(10) ? 'retry' : 'ack');
  }
}

async function streamItems(client: Client): Promise<void> {
  const { cluster } = client;
  for (;;) {
    try {
      for await (const outcome of cluster.stream(cluster.queue<Value>('work'), begin, { concurrency: 2 })) {
        const [delivery, startMs] = [client.nextCall(), nowMs()];
        const { item, attempts } = outcome;
        const gotMs = outcome.ok ? outcome.value : startMs;
        client.record({ type: 'delivery', call: delivery, queue: 'work', gotMs, attempts, ...inspect(item) });
        // A stream does not tell when the store has heard of it, so this call stays in doubt.
        client.record({ type: outcome.ok ? 'ack' : 'retry', call: client.nextCall(), delivery, startMs });
      }
    } catch (error) {
      await client.fail('stream', error);
    }
  }
}

async function fillAndEmpty(client: Client): Promise<void> {
  async function fill(put: (size: number) => Promise<string | undefined>): Promise<void> {
    for (const { size, count } of FILL_STEPS) {
      for (let step = 0; step < count && client.isTold('fill'); step++) if (await put(size)) break;
    }
  }
  for (;;) {
    await client.until(() => client.isTold('fill'));
    const filled: string[] = [];
    await Promise.all([
      fill((size) => client.send('bulk', size)),
      fill((size) => {
        const key = `fill-${filled.length}`;
        filled.push(key);
        return client.set(key, size);
      }),
    ]);
    client.record({ type: 'filled', atMs: nowMs() });
    await client.until(() => !client.isTold('fill'));
    const remove = async (key: string): Promise<void> => {
      await client.get(key);
      await client.delete(key);
    };
    await Promise.all([drain(client, 'bulk'), drain(client, 'bulk'), ...filled.map(remove)]);
    client.record({ type: 'emptied', atMs: nowMs() });
  }
}

async function drain(client: Client, queue: string): Promise<void> {
  for (let item = await client.accept(queue, 0); item !== undefined; item = await client.accept(queue, 0)) {
    if (item !== 'failed') await item.settle('ack');
  }
}

/** What is stored before anything else, and so would be evicted first. */
export async function park(client: Client): Promise<void> {
  for (const key of PARKED_KEYS) await Promise.all([client.set(key, 100), client.send('parked', 100)]);
  await client.send('parked', LARGE_BYTES);
}

async function audit(client: Client): Promise<void> {
  const known = new Set<string>();
  async function sweep(queue: string): Promise<void> {
    await drain(client, queue);
    try {
      for (const { value } of await client.cluster.queue<Value>(queue).dead()) {
        if (!known.has(value.label)) client.record({ type: 'dead', queue, ...inspect(value) });
        known.add(value.label);
      }
    } catch (error) {
      await client.fail('dead', error);
    }
  }
  await client.until(() => client.isTold('settle'));
  for (let isLast = false; !isLast; await sleep(200)) {
    isLast = client.isTold('audit');
    await Promise.all(QUEUES.map(sweep));
  }
  for (const key of [...DELETED_KEYS, ...BUSY_KEYS, ...PARKED_KEYS]) while (await client.get(key)) await sleep(200);
  client.record({ type: 'audited', atMs: nowMs() });
}
