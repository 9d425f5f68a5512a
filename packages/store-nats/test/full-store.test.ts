import { readdirSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { toBatches } from '../src/queues/batch.js';
import { Spool } from '../src/queues/spool.js';
import { drain, items, numbers, startStoreRig } from './store-rig.js';

let rig: Awaited<ReturnType<typeof startStoreRig>>;
beforeAll(async () => {
  rig = await startStoreRig({ codeStoreBytes: 2 ** 23 });
});
afterAll(() => rig.stop());

const FULL = { code: 'STORE_FULL' };
const fits = (write) =>
  write.then(
    () => true,
    (error) => (error.code === 'STORE_FULL' ? false : Promise.reject(error)),
  );

/** Writes ever smaller values, so that some come within a few bytes of the room that is left. Gives how many fit. */
async function fill(write: (bytes: Buffer) => Promise<unknown>, sizes = [200_000, 20_000, 3000]) {
  let count = 0;
  for (const size of sizes) while (await fits(write(Buffer.alloc(size)))) count++;
  for (let size = 3000; size >= 0; size -= 75) if (await fits(write(Buffer.alloc(size)))) count++;
  return count;
}

const fillQueue = (queues) => fill((bytes) => queues.append('bulk', [{ bytes }]));
const sum = (counts) => counts.reduce((all, count) => all + count);

test.for([1, 6])('%i writers that fill one queue take nothing from another', async (count) => {
  const writers = await Promise.all(numbers(count).map(() => rig.open()));
  const [{ queues }] = writers;
  await queues.append('payments', items(...numbers(1000)));
  const confirmed = sum(await Promise.all(writers.map(({ queues }) => fillQueue(queues))));
  expect(await drain(queues, 'payments')).toEqual(numbers(1000));
  expect(await queues.purge('bulk')).toBe(confirmed);
});

test('writers that fill a cache evict no entry', async () => {
  const writers = await Promise.all(numbers(3).map(async () => (await rig.open()).store.caches()));
  let keys = 0;
  const counts = writers.map((caches) => fill((bytes) => caches.write('bulk', String(keys++), bytes, undefined)));
  const confirmed = sum(await Promise.all(counts));
  expect(await writers[0].clear('bulk')).toBe(confirmed);
});

test('large values that fill their stream evict no part of another', async () => {
  const { chunks, connection } = await (await rig.open()).store.connect();
  const owner = () => ({ stream: connection.subjects.cacheStream, subject: connection.subjects.cache('none') });
  const first = await chunks.put(Buffer.alloc(1e6), owner);
  const stream = () => connection.manager.streams.info(connection.subjects.chunkStream);
  const { first_seq } = (await stream()).state;
  await fill((bytes) => chunks.put(bytes, owner), [600_000, 60_000, 6000, 1000]);
  expect((await stream()).state.first_seq).toBe(first_seq);
  expect(await chunks.get(first)).toHaveLength(1e6);
  await chunks.sweep(-60_000);
});

test('a large value that is removed no longer counts against the limits of NATS', async () => {
  const { chunks, connection } = await (await rig.open()).store.connect();
  const owner = () => ({ stream: connection.subjects.cacheStream, subject: connection.subjects.cache('none') });
  const used = async () => (await connection.manager.getAccountInfo()).storage;
  const before = await used();
  for (const _ of numbers(8)) await chunks.remove(await chunks.put(Buffer.alloc(2e6), owner));
  // Three servers tell each other of their usage a little later.
  await expect.poll(used, { timeout: 30_000 }).toBeLessThan(before + 2e6);
});

test('an id that was refused arrives once when there is room, and one that is stored needs none', async () => {
  const senders = await Promise.all(numbers(4).map(() => rig.open()));
  const [{ queues }] = senders;
  const item = (id) => [{ bytes: Buffer.from(id.padEnd(5000)), id }];
  await queues.append('ids', item('stored'));
  await fillQueue(queues);
  await queues.append('ids', item('stored'));
  for (const _ of numbers(3)) await expect(queues.append('ids', item('refused'))).rejects.toMatchObject(FULL);
  await queues.purge('bulk');
  await Promise.all(senders.map(({ queues }) => queues.append('ids', item('refused'))));
  expect((await drain(queues, 'ids')).map((text) => text.trim())).toEqual(['stored', 'refused']);
  await queues.append('ids', item('refused'));
  expect(await drain(queues, 'ids')).toEqual([]);
});

test('an outbox that meets a full store keeps its items, which arrive once when there is room', async () => {
  const { queues } = await rig.open();
  await fillQueue(queues);
  const sent = numbers(5).map((text) => text.padEnd(5000));
  const spool = new Spool(rig.outboxOf('outbox'));
  for (const text of sent) await spool.write('late', toBatches('late', items(text)));
  // Closing waits until forwarding fails.
  for (const _ of numbers(3)) await (await rig.open('outbox')).store.close();
  expect(readdirSync(spool.folder)).toHaveLength(5);
  await queues.purge('bulk');
  await Promise.all([rig.open('outbox'), rig.open('outbox')]);
  await expect.poll(() => readdirSync(spool.folder), { timeout: 30_000 }).toEqual([]);
  expect(await drain(queues, 'late')).toEqual(sent);
});
