import { LEASE_MS } from '@taskvisor/base';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { readsMayLag } from '../../control/src/nats/server-traits.js';
import { readMessage, writeMessage } from '../src/streams/messages.js';
import { drain, items, numbers, startStoreRig } from './store-rig.js';

let rig: Awaited<ReturnType<typeof startStoreRig>>;
beforeAll(async () => {
  rig = await startStoreRig({ count: 3 });
});
afterAll(() => rig.stop());

const reach = async () => (await rig.open()).store.connect();

test('of those who replace one message at once, one succeeds and the others are told so', async () => {
  const connections = await Promise.all(numbers(4).map(async () => (await reach()).connection));
  const subject = connections[0].subjects.cacheNote('contended');
  let lastSubjectSequence = 0;
  for (const _ of numbers(50)) {
    const write = (connection) =>
      writeMessage(connection, subject, Buffer.from('x'), { expect: { lastSubjectSequence } });
    const winners = (await Promise.all(connections.map(write))).filter((ack) => ack !== undefined);
    expect(winners).toHaveLength(1);
    lastSubjectSequence = winners[0].seq;
  }
});

test('chunks are neither missed nor swept because a leader has not caught up', async () => {
  const { chunks, connection } = await reach();
  const { streams } = connection.manager;
  const owner = { stream: connection.subjects.cacheStream, subject: connection.subjects.cache('owner') };
  const ref = await chunks.put(Buffer.alloc(1e6), () => owner);
  await writeMessage(connection, owner.subject, Buffer.from(ref));

  // A real leader lags too briefly to be caught at it. This one finds nothing by subject until it applies a delete.
  const lagging = new Set(readsMayLag(connection.nats) ? [owner.stream, connection.subjects.chunkStream] : []);
  const [get, remove] = [streams.getMessage.bind(streams), streams.deleteMessage.bind(streams)];
  vi.spyOn(streams, 'getMessage').mockImplementation((stream, wanted) =>
    get(stream, lagging.has(stream) && 'last_by_subj' in wanted ? { last_by_subj: 'none' } : wanted),
  );
  vi.spyOn(streams, 'deleteMessage').mockImplementation((stream, ...rest) =>
    remove(stream, ...rest).finally(() => lagging.delete(stream)),
  );
  await chunks.sweep(-60_000);
  expect(await chunks.get(ref)).toHaveLength(1e6);
});

test('a restart of all servers repeats no write, and removes no chunks with those that were removed', async () => {
  const { store, queues } = await rig.open();
  const { chunks, connection } = await store.connect();
  const owner = () => ({ stream: connection.subjects.cacheStream, subject: connection.subjects.cache('none') });
  const kept = await chunks.put(Buffer.alloc(1e6), owner);
  await chunks.remove(await chunks.put(Buffer.alloc(1e6), owner));
  // Each repeat is a write that NATS refuses.
  for (const _ of numbers(4)) await queues.append('replayed', [{ bytes: Buffer.from('done'), id: 'id' }]);
  await queues.append('replayed', items('done too'));
  expect(await drain(queues, 'replayed')).toEqual(['done', 'done too']);
  await queues.append('replayed', items('waiting'));
  await Promise.all(rig.servers.map((server) => server.restart()));
  await queues.append('replayed', items('later'));
  expect(await drain(queues, 'replayed')).toEqual(['waiting', 'later']);
  expect(await chunks.get(kept)).toHaveLength(1e6);

  // A server may deny a stream for longer after a restart than it is believed for otherwise.
  const { cacheStream } = connection.subjects;
  const recoveredMs = performance.now() + 5500;
  const ask = () => connection.manager.streams.info(performance.now() < recoveredMs ? 'not-yet' : cacheStream);
  expect((await connection.call(ask, 60_000)).config.name).toBe(cacheStream);
});

test('a connection leaves a frozen server before a lease runs out, also with its socket full', async () => {
  const { connection: first } = await reach();
  const { ledgerStream, clock } = first.subjects;
  const leader = (await first.manager.streams.info(ledgerStream)).cluster?.leader;
  let connection = first;
  while (connection.nats.info?.server_name === leader) ({ connection } = await reach());
  const frozen = rig.servers.find(({ name }) => name === connection.nats.info?.server_name);
  frozen.signal('SIGSTOP');
  onTestFinished(() => frozen.signal('SIGCONT'));
  for (const _ of numbers(20)) connection.nats.publish('nobody', Buffer.alloc(1e6));
  const startMs = performance.now();
  const moved = new Promise<number>((resolve) => connection.onChange((up) => up && resolve(performance.now())));
  const ack = await writeMessage(connection, clock, new Uint8Array());
  expect((await moved) - startMs).toBeLessThan(LEASE_MS);
  expect(await readMessage(connection, ledgerStream, { last_by_subj: clock })).toMatchObject({ seq: ack?.seq });
});
