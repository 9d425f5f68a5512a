import { setTimeout as sleep } from 'node:timers/promises';
import { LEASE_MS } from '@taskvisor/base';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { serveQueues } from '../src/queues/queue-server.js';
import { drain, items, leases, numbers, startStoreRig, take, texts } from './store-rig.js';

let rig: Awaited<ReturnType<typeof startStoreRig>>;
beforeAll(async () => {
  rig = await startStoreRig();
});
afterAll(() => rig.stop());

async function serve() {
  const stop = await serveQueues(rig.token);
  onTestFinished(stop);
  return stop;
}

/** Counts what is published on a subject. */
async function count(subjectOf) {
  const { nats, subjects } = (await (await rig.open()).store.connect()).connection;
  const seen = { count: 0 };
  const subscription = nats.subscribe(subjectOf(subjects), { callback: () => seen.count++ });
  onTestFinished(() => subscription.unsubscribe());
  await nats.flush();
  return seen;
}

async function workSingly(name, total, onItem = (_count) => {}) {
  const consumers = await Promise.all(numbers(8).map(() => rig.open()));
  await consumers[0].queues.append(name, items(...numbers(total)));
  const seen: string[] = [];
  const work = async ({ queues }) => {
    for (let taken = await take(queues, name, 1); taken.length > 0; taken = await take(queues, name, 1)) {
      onItem(seen.push(...texts(taken)));
      await queues.ack(leases(taken));
    }
  };
  await Promise.all(consumers.map(work));
  return { seen, history: await consumers[0].queues.history(name) };
}

test('eight consumers share the writes of the ledger, and get each item once', async () => {
  await serve();
  const writes = await count((subjects) => subjects.ledger('*'));
  const { seen, history } = await workSingly('shared', 400);
  expect(seen.sort()).toEqual(numbers(400).sort());
  expect(history.filter(({ event }) => event === 'acked')).toHaveLength(400);
  // Alone, one consumer writes twice for each item. Eight that contend write far more often.
  expect(writes.count).toBeLessThan(800);
});

test('consumers go on by themselves when the queue server ends', async () => {
  const stop = await serve();
  const { seen, history } = await workSingly('orphaned', 130, (count) => count === 100 && stop());
  expect(seen.sort()).toEqual(numbers(130).sort());
  expect(history.filter(({ event }) => event === 'acked')).toHaveLength(130);
});

test('with no queue server, a busy consumer does not keep a distant one from writing until its lease runs out', async () => {
  const [near, far] = [await rig.open(), await rig.open()];
  await near.queues.append('unfair', items('held', ...numbers(50_000)));
  const held = await take(far.queues, 'unfair', 1);
  const { connection } = await far.store.connect();
  const call = connection.call.bind(connection);
  connection.call = (...args) => sleep(50).then(() => call(...args));
  const seen: string[] = [];
  let acking: Promise<unknown> | undefined;
  let isAcked = false;
  while (!isAcked && !seen.includes('held')) {
    const taken = await take(near.queues, 'unfair', 1);
    seen.push(...texts(taken));
    acking ??= far.queues.ack(leases(held)).then(() => (isAcked = true));
    await near.queues.ack(leases(taken));
  }
  await acking;
  expect(seen).not.toContain('held');
});

test('a take that reaches the server after its consumer gave up leases nothing, and bad requests change nothing', async () => {
  const { store, queues } = await rig.open();
  const { nats, subjects } = (await store.connect()).connection;
  await queues.append('late', items('a', 'b'));
  const silent = nats.subscribe(subjects.queueServer, { max: 1 });
  const taken = await take(queues, 'late', 1);
  await queues.retry(taken[0].lease);
  const request = (await silent[Symbol.asyncIterator]().next()).value.json();

  await serve();
  const ask = async (body) => (await nats.request(subjects.queueServer, body, { timeout: 30_000 })).json();
  expect(await ask(JSON.stringify({ ...request, untilMs: request.untilMs - 1000 }))).toEqual([]);
  const bad = [{ version: 2 }, { queue: 7 }, { change: null }, { change: { kind: 'ack', seqs: ['x'] } }];
  for (const body of ['{', ...bad.map((fields) => JSON.stringify({ ...request, ...fields }))]) {
    expect(await ask(body)).toBeNull();
  }
  expect((await take(queues, 'late')).map(({ attempts }) => attempts)).toEqual([2, 1]);
});

test('a consumer that starts just after a long freeze of NATS leaves holders their items', async () => {
  await serve();
  const [holder, other] = [await rig.open(), await rig.open()];
  await holder.queues.append('frozen', items('held', 'abandoned'));
  const [held] = await take(holder.queues, 'frozen');
  // The server's own first seconds are a time of grace too, and end during the freeze.
  for (const server of rig.servers) server.signal('SIGSTOP');
  await sleep(LEASE_MS + 500);
  for (const server of rig.servers) server.signal('SIGCONT');
  expect(await take(other.queues, 'frozen')).toEqual([]);
  await holder.queues.renew([held.lease]);
  expect(texts(await take(other.queues, 'frozen', 10, 60_000))).toEqual(['abandoned']);
});

test('a consumer that waits for room in the ledger gets the next items once some are acknowledged', async () => {
  await serve();
  const { queues } = await rig.open();
  await queues.append('crowded', items(...numbers(16_390)));
  const held = await take(queues, 'crowded', 20_000);
  expect([held.length, await take(queues, 'crowded')]).toEqual([16_384, []]);
  const rings = await count((subjects) => subjects.bell('*'));
  await queues.ack(leases(held));
  await expect.poll(() => rings.count, { timeout: 30_000 }).toBe(1);
  expect(await drain(queues, 'crowded')).toEqual(numbers(6, 16_384));
});
