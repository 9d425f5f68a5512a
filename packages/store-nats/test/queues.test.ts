import { randomBytes } from 'node:crypto';
import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { subjectKey } from '../../control/src/nats/subjects.js';
import { startTestServer } from '../../control/test/test-server.js';
import { expectPoisonToDieAlone, POISON_CASES } from '../../testkit/test/store-suspects.js';
import { ClusterStore } from '../src/cluster-store.js';
import { drain, items, leases, numbers, startStoreRig, take, texts } from './store-rig.js';

const sample = (name) => readFileSync(new URL(`samples/${name}`, import.meta.url));

async function stored(store, stream) {
  const { connection } = await store.connect();
  return (await connection.manager.streams.info(connection.subjects[stream])).state.messages;
}

test("a node's token allows all that queues do, and nothing is left behind", async () => {
  const store = new ClusterStore((await startTestServer()).nodeToken);
  onTestFinished(() => store.close());
  const queues = await store.queues();
  const name = 'a.b > * é';
  const large = randomBytes(3 * 2 ** 20);
  await queues.append(name, [{ bytes: large, id: 'large' }, ...items('b', 'c', 'd')]);
  for (let attempts = 1; attempts <= 5; attempts++) {
    await queues.release(leases(await take(queues, name, 2)));
    const [first] = await take(queues, name, 1);
    expect([first.attempts, large.equals(first.bytes)]).toEqual([attempts, true]);
    await queues.retry(first.lease, 'no');
  }
  const [{ bytes, ...dead }] = await queues.dead(name);
  expect([dead, large.equals(bytes)]).toMatchObject([{ id: 'large', attempts: 5, reason: 'no' }, true]);
  const held = await take(queues, name, 1);
  await queues.renew(leases(held));
  expect(await queues.list()).toEqual([{ name, waiting: 2, leased: 1, dead: 1 }]);
  await queues.ack(leases(held));
  expect(texts(await queues.peek(name, 10))).toEqual(['c', 'd']);
  expect((await queues.history(name)).map(({ event }) => event).join()).toBe('sent,sent,sent,sent,dead,acked');
  expect(await queues.purge(name)).toBe(3);
  expect([await stored(store, 'queueStream'), await stored(store, 'chunkStream')]).toEqual([0, 0]);
});

describe('on a small store', () => {
  let rig: Awaited<ReturnType<typeof startStoreRig>>;
  beforeAll(async () => {
    rig = await startStoreRig({ codeStoreBytes: 2 ** 23 });
  });
  afterAll(() => rig.stop());

  test('consumers that compete get each item once', async () => {
    const consumers = await Promise.all(numbers(6).map(() => rig.open()));
    const startMs = Date.now();
    // Nobody renews these leases, and with no queue server an acknowledgement can lose the race for longer than one.
    for (const { store } of consumers) (await store.connect()).clock.nowMs = async () => startMs;
    await consumers[0].queues.append('shared', items(...numbers(300)));
    const work = async ({ queues }) => {
      const seen: string[] = [];
      for (let taken = await take(queues, 'shared', 3); taken.length > 0; taken = await take(queues, 'shared', 3)) {
        seen.push(...texts(taken));
        await queues.ack(leases(taken));
      }
      return seen;
    };
    expect((await Promise.all(consumers.map(work))).flat().sort()).toEqual(numbers(300).sort());
  });

  test.each(POISON_CASES)('items that kill their consumers go dead alone: %j', async (how) => {
    const { store, queues } = await rig.open();
    const { clock } = await store.connect();
    const nowMs = clock.nowMs.bind(clock);
    let aheadMs = 0;
    clock.nowMs = async () => (await nowMs()) + aheadMs;
    await expectPoisonToDieAlone(queues, () => (aheadMs += 20_000), how);
  });

  test('a full store refuses new items, keeps the old under a lower limit, and takes more once worked off', async () => {
    const { queues } = await rig.open();
    const item = (id) => [{ bytes: Buffer.from(id.padEnd(300_000)), id }];
    for (const id of numbers(6)) await queues.append('full', item(id));
    await expect(queues.append('full', item('6'))).rejects.toMatchObject({ code: 'STORE_FULL' });
    await expect(queues.append('full', [{ bytes: Buffer.alloc(5e6) }])).rejects.toMatchObject({ code: 'STORE_FULL' });
    await rig.setUp(2 ** 22);
    for (let attempt = 0; attempt < 5; attempt++) await queues.retry((await take(queues, 'full', 1))[0].lease);
    expect(await queues.dead('full')).toMatchObject([{ id: '0' }]);
    expect((await drain(queues, 'full')).map((text) => text.trim())).toEqual(numbers(5, 1));
    await queues.append('full', item('6'));
    expect(await queues.purge('full')).toBe(2);
  });

  test('a sweep removes the chunks of a writer that died, and no others', async () => {
    const { store, queues } = await rig.open();
    const { chunks, connection } = await store.connect();
    const { queueStream: stream, queue } = connection.subjects;
    await queues.append('swept', [{ bytes: Buffer.alloc(1e6, 7) }]);
    const orphan = await chunks.put(Buffer.alloc(1e6), (ref) => ({ stream, subject: queue(`q.live.${ref}`) }));
    await chunks.sweep();
    expect(await chunks.get(orphan)).toHaveLength(1e6);
    await chunks.sweep(-60_000);
    expect(await chunks.get(orphan)).toBeUndefined();
    expect(await drain(queues, 'swept')).toEqual(['\x07'.repeat(1e6)]);
  });

  test('stored samples are read, and a newer version of each is refused by name', async () => {
    const { store, queues } = await rig.open();
    const { jetStream, subjects } = (await store.connect()).connection;
    const key = (name) => `q${subjectKey(name)}`;
    const { seq } = await jetStream.publish(subjects.queue(`${key('old')}.live.whole`), sample('batch-1.bin'));
    // The sample's batch was the thousandth message of its stream.
    const ledger = String(sample('ledger-1.txt')).replace(/1024(\d{3})/g, (_, at) => `${seq * 1024 + Number(at)}`);
    await jetStream.publish(subjects.ledger(key('old')), ledger);
    await jetStream.publish(subjects.history(key('old')), sample('history-1.txt'));
    const taken = await take(queues, 'old');
    expect([texts(taken), taken.map(({ attempts }) => attempts)]).toEqual([
      ['two', 'three'],
      [3, 1],
    ]);
    expect(await queues.history('old')).toMatchObject([1024000, 1024001].map((seq) => ({ event: 'sent', seq })));
    await queues.ack(leases(taken));

    const refusal = { code: 'STORE_TOO_NEW', message: expect.stringMatching(/"new.*has version 2, .* version 1/) };
    await jetStream.publish(subjects.queue(`${key('new')}.live.whole`), sample('batch-1.bin').fill(2, 0, 1));
    await jetStream.publish(subjects.ledger(key('newer')), '{"version":2}');
    await jetStream.publish(subjects.history(key('new')), '{"version":2}');
    await expect(take(queues, 'new')).rejects.toMatchObject(refusal);
    await expect(take(queues, 'newer')).rejects.toMatchObject(refusal);
    await expect(queues.history('new')).rejects.toMatchObject(refusal);
  });

  test('an id is still known after a restart, and items sent after a power cut are not taken for done', async () => {
    const rig = await startStoreRig({ count: 1 });
    onTestFinished(rig.stop);
    const [server] = rig.servers;
    const { store, queues } = await rig.open();
    const once = [{ bytes: Buffer.from('once'), id: 'once' }];
    await queues.append('cut', once);
    expect(await drain(queues, 'cut')).toEqual(['once']);
    const { connection } = await store.connect();
    const { store_dir } = /store_dir: "(?<store_dir>.*?)"/.exec(readFileSync(server.configFile, 'utf8'))?.groups ?? {};
    const folder = join(store_dir, 'jetstream/$G/streams', connection.subjects.queueStream);
    await server.kill();
    cpSync(folder, join(dirname(store_dir), 'synced'), { recursive: true });
    await server.restart();
    await queues.append('cut', once);
    for (const text of numbers(5)) await queues.append('cut', items(text));
    expect(await drain(queues, 'cut')).toEqual(numbers(5));

    // The ledger reached the disk, and the items did not.
    await server.kill();
    rmSync(folder, { recursive: true });
    cpSync(join(dirname(store_dir), 'synced'), folder, { recursive: true });
    await server.restart();
    await queues.append('cut', items('after'));
    expect(await drain(queues, 'cut')).toEqual(['after']);
  });

  test('what waits in an outbox is forwarded once and in order, by two later runs that only read', async () => {
    await Promise.all(rig.servers.map((server) => server.kill()));
    const first = await rig.open('outbox');
    for (const text of numbers(100)) await first.queues.append('late', items(text));
    await first.store.close();
    expect(readdirSync(rig.outboxOf('outbox'))).toHaveLength(100);
    await Promise.all(rig.servers.map((server) => server.restart()));
    const [second] = await Promise.all([rig.open('outbox'), rig.open('outbox')]);
    await second.queues.append('late', items(100));
    await expect.poll(() => readdirSync(rig.outboxOf('outbox')), { timeout: 30_000 }).toEqual([]);
    expect(await drain(second.queues, 'late')).toEqual(numbers(101));
  });
});

test('on three servers, nothing is lost, doubled or out of order when the leader dies', async () => {
  const rig = await startStoreRig({ count: 3 });
  onTestFinished(rig.stop);
  const [producer, consumer] = [await rig.open(), await rig.open()];
  const { manager, subjects } = (await producer.store.connect()).connection;
  const { cluster, config } = await manager.streams.info(subjects.queueStream);
  expect(config.num_replicas).toBe(3);
  const seen: string[] = [];
  const produce = async () => {
    for (const text of numbers(200)) {
      if (text === '100') void rig.servers.find(({ name }) => name === cluster?.leader)?.kill();
      await producer.queues.append('failover', items(text));
    }
  };
  const consume = async () => {
    while (!seen.includes('199')) {
      const taken = await take(consumer.queues, 'failover', 7, Number.POSITIVE_INFINITY);
      seen.push(...texts(taken));
      await consumer.queues.ack(leases(taken));
    }
  };
  await Promise.all([produce(), consume()]);
  expect(seen).toEqual(numbers(200));
}, 120_000);
