import { randomBytes, randomUUID } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openControlPlane } from '../../control/src/compose/control-plane.js';
import { parseNatsUrls } from '../../control/src/trust/external-nats.js';
import { openCache } from '../../core/src/state/cache.js';
import { CacheNews } from '../../core/src/state/cache-news.js';
import { Caches } from '../../core/src/state/caches.js';
import { CHOSEN_SERVER_COUNT, startNatsServers } from '../../testkit/src/nats-servers.js';
import { charterOf, loadIdentity, tokensOf } from '../../visor/src/server/identity.js';
import { ClusterStore } from '../src/cluster-store.js';

const MIB = 2 ** 20;
const SAMPLE = JSON.parse(readFileSync(new URL('cache-format-1.json', import.meta.url), 'utf8'));
const until = (condition) => vi.waitUntil(condition, { timeout: 40_000, interval: 25 });

async function start(count = CHOSEN_SERVER_COUNT) {
  const folder = mkdtempSync(join(tmpdir(), 'visor-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const nats = await startNatsServers({ count });
  onTestFinished(nats.stop);
  const { servers, login } = parseNatsUrls(nats.urls);
  const identity = await loadIdentity(folder);
  const { token } = tokensOf(identity, servers, login);
  const setUp = async () =>
    (await openControlPlane(token, { setUp: { codeStoreBytes: 8 * MIB }, charter: charterOf(identity) })).close();
  await setUp();
  async function open() {
    const store = new ClusterStore(token);
    onTestFinished(() => store.close());
    // A failover can outlast a lock that nobody renews.
    const held = new Set();
    const renewal = setInterval(async () => (await store.caches()).renew([...held]).catch(() => {}), 2000);
    onTestFinished(() => clearInterval(renewal));
    const keeper = {
      hold: (_, [lease]) => held.add(lease),
      drop: (_, [lease]) => held.delete(lease),
    };
    const caches = new Caches(store, keeper, new CacheNews());
    const { connection } = await store.connect();
    const info = (stream) => connection.manager.streams.info(connection.subjects[stream]);
    return { store, connection, info, cache: (name, options?) => openCache(caches, name, options) };
  }
  return { nats, open, setUp };
}

test('a stored sample of format 1 is read, and a newer one is refused by name until it is cleared', async () => {
  const { store, connection, cache } = await (await start()).open();
  const put = (subject, data) => connection.jetStream.publish(connection.subjects.cache(subject), data);
  for (const [subject, data] of Object.entries(SAMPLE)) await put(subject, Buffer.from(data, 'latin1'));
  expect(await cache('sample').get('greeting')).toEqual({ text: 'hello', at: new Date(0) });
  expect(await cache('sample').keys()).toEqual(['greeting', 'k'.repeat(257)]);

  for (const [subject, data] of Object.entries(SAMPLE)) {
    await put(subject, Buffer.from(data.replace('"format":1', '"format":2'), 'latin1'));
  }
  const refusal = { code: 'STORE_TOO_NEW', message: expect.stringMatching(/"sample".*format 2.*format 1/) };
  await expect(cache('sample').set('greeting', 1)).rejects.toMatchObject(refusal);
  await expect(cache('sample').get('greeting')).rejects.toMatchObject(refusal);
  expect(await (await store.caches()).clear('sample')).toBe(3);
  expect(await cache('sample').keys()).toEqual([]);
});

test('a full store refuses, keeps what it has, and takes more after deletions and expiry', async () => {
  const { cache, info } = await (await start()).open();
  const fill = async (into, size) => {
    for (let key = 0; ; key++) {
      const error = await into.set(`${key}`, Buffer.alloc(size)).catch((thrown) => thrown);
      if (error) return expect(error.code).toBe('STORE_FULL');
    }
  };
  let deleted = 0;
  for (const size of [100_000, MIB]) {
    await fill(cache('full'), size);
    const keys = await cache('full').keys();
    expect((await cache('full').get('0')).length).toBe(size);
    expect((await cache('full').snapshot()).size).toBe(keys.length);
    for (const key of keys) await cache('full').delete(key);
    deleted += keys.length;
    expect((await info('cacheStream')).state.bytes).toBeLessThan(deleted * 1000);
    expect((await info('chunkStream')).state.messages).toBe(0);
    // Many times what fits.
    for (let key = 0; key < 3 * keys.length; key++) await cache('brief', { ttl: 1 }).set(`${key}`, Buffer.alloc(size));
    await until(async () => (await cache('brief').keys()).length === 0);
    // Only the deletions are left.
    expect((await info('cacheStream')).state.bytes).toBeLessThan(deleted * 1000);
    expect((await info('chunkStream')).state.messages).toBe(0);
  }
});

test('a full store gives up its deletions once they take a 16th of it', async () => {
  const { cache, store, info } = await (await start()).open();
  await Promise.all(Array.from({ length: 500 }, (_, key) => cache('many').set(`${key}`, 1)));
  await (await store.caches()).clear('many');
  let stored = 0;
  while (
    await cache('large')
      .set(`${stored}`, Buffer.alloc(200_000))
      .then(
        () => true,
        () => false,
      )
  )
    stored++;
  expect((await info('cacheStream')).state.messages).toBe(stored);
});

test('a store that is full to the last byte evicts nothing, and its keys can be deleted and set anew', async () => {
  const { cache, store } = await (await start()).open();
  const sizes = new Map();
  const set = (key, size) =>
    cache('full')
      .set(key, Buffer.alloc(size))
      .then(
        () => sizes.set(key, size),
        (error) => void expect(error.code).toBe('STORE_FULL'),
      );
  const stored = async () => new Map([...(await cache('full').snapshot())].map(([key, { length }]) => [key, length]));
  const fill = async () => {
    for (const size of [200_000, 20_000, 2000, 200, 1]) while (await set(randomUUID(), size));
  };
  await set('a', 200_000);
  await set('b', 100_000);
  await set('b', 200_000);
  await fill();
  // Whether these fit depends on the version of NATS.
  for (const size of [200_000, 200_010, 199_990]) await set('a', size);
  expect(await set('a', 400_000)).toBeUndefined();
  expect(await stored()).toEqual(sizes);
  for (const key of 'ab') {
    await fill();
    await cache('full').delete(key);
    expect(await cache('full').get(key)).toBeUndefined();
    expect(await set(key, 100_000)).toBeDefined();
  }
  expect(await stored()).toEqual(sizes);
  expect(await (await store.caches()).clear('full')).toBe(sizes.size);
});

test('what was deleted or has expired does not come back when NATS is killed', async () => {
  const { nats, open } = await start();
  const { cache, store } = await open();
  const [lasting, brief] = [cache('crash'), cache('crash', { ttl: 1 })];
  await lasting.set('kept', 1);
  for (const key of ['set once', 'set twice', 'set twice', 'expired', 'not created']) await lasting.set(key, 'old');
  await lasting.getOrCreate('created', () => 'old');
  await brief.set('expired', 'brief');
  for (const key of ['set once', 'set twice', 'created', 'not created']) await lasting.delete(key);
  await expect(lasting.getOrCreate('not created', () => Promise.reject(new Error('no luck')))).rejects.toThrow('luck');
  for (const value of [1, 2]) await cache('cleared').set('key', value);
  await (await store.caches()).clear('cleared');
  await until(async () => (await (await store.caches()).list()).map(({ keys }) => keys).join() === '1');
  // A full store sweeps for room.
  await expect(cache('filler').set('key', Buffer.alloc(5 * MIB))).rejects.toMatchObject({ code: 'STORE_FULL' });

  await Promise.all(nats.servers.map((server) => server.kill()));
  await Promise.all(nats.servers.map((server) => server.restart()));
  expect([await lasting.keys(), await cache('cleared').keys()]).toEqual([['kept'], []]);
});

test('keys() frees the placeholder of a creator that died, and a deletion once it hides nothing', async () => {
  const { cache, store, info } = await (await start()).open();
  const caches = await store.caches();
  expect(await caches.reserve('dead', 'abandoned', caches.leaseOn('dead', 'abandoned'))).toBe(true);
  for (const key of ['once', 'twice', 'twice']) await cache('dead').set(key, 1);
  for (const key of ['once', 'twice']) await cache('dead').delete(key);
  const { clock } = await store.connect();
  const startMs = await clock.nowMs();
  const left = [];
  for (const minutes of [0, 3, 25 * 60]) {
    vi.spyOn(clock, 'nowMs').mockResolvedValue(startMs + minutes * 60_000);
    expect(await cache('dead').keys()).toEqual([]);
    left.push((await info('cacheStream')).state.messages);
  }
  expect(left).toEqual([2, 1, 0]);
});

test('a creator takes its lock again if that ran out in an outage, and one who waited lets it', async () => {
  const { open } = await start();
  const [creator, waiter] = await Promise.all([open(), open()]);
  const [first, second] = [await creator.store.caches(), await waiter.store.caches()];
  const [held, wanted] = [first.leaseOn('slow', 'key'), second.leaseOn('slow', 'key')];
  expect([await first.claim(held), await first.reserve('slow', 'key', held)]).toEqual([true, true]);
  await first.release(held);
  const { streams } = waiter.connection.manager;
  const getMessage = streams.getMessage.bind(streams);
  const now = performance.now.bind(performance);
  let skippedMs = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => now() + skippedMs);
  onTestFinished(() => vi.restoreAllMocks());
  vi.spyOn(streams, 'getMessage').mockImplementationOnce((...args) => {
    skippedMs += 3000;
    return getMessage(...args);
  });
  expect(await second.claim(wanted)).toBe(false);
  await second.renew([wanted]);
  await first.renew([held]);
  skippedMs += 10_000;
  expect(await second.claim(wanted)).toBe(false);
  await first.release(held);
  expect(await second.claim(wanted)).toBe(true);
});

test('many who ask for many keys at once create each once', async () => {
  const { open } = await start();
  const users = await Promise.all([open(), open(), open(), open()]);
  const keys = Array.from({ length: 40 }, (_, key) => `${key}`);
  const create = vi.fn(() => randomUUID());
  const seen = await Promise.all(
    users.map(({ cache }) => Promise.all(keys.map((key) => cache('once').getOrCreate(key, create)))),
  );
  expect([create.mock.calls.length, seen]).toEqual([keys.length, Array(4).fill(seen[0])]);
});

test('a set or delete that races with the end of a creation stands', async () => {
  const { open } = await start();
  const [creator, other] = await Promise.all([open(), open()]);
  const race = async (key) => {
    let changed;
    await creator.cache('race').getOrCreate(`${key}`, () => {
      changed = key % 2 ? other.cache('race').set(`${key}`, 'new') : other.cache('race').delete(`${key}`);
      return 'old';
    });
    await changed;
  };
  await Promise.all(Array.from({ length: 100 }, (_, key) => race(key)));
  expect([...(await other.cache('race').snapshot()).values()]).toEqual(Array(50).fill('new'));
});

test('a hot key costs no message, and follows a change that was made while its reader was away', async () => {
  const { nats, open, setUp } = await start();
  const reader = await open();
  await reader.cache('hot').set('key', 'old');
  await reader.cache('hot').set('kept', 'kept');
  const before = reader.connection.nats.stats().outMsgs;
  for (let time = 0; time < 5000; time++) await reader.cache('hot').get('key');
  expect(reader.connection.nats.stats().outMsgs - before).toBeLessThan(250);

  await Promise.all(nats.servers.map((server) => server.restart()));
  await setUp();
  const writer = await open();
  await writer.cache('hot').set('key', 'new');
  await until(async () => (await reader.cache('hot').get('key')) === 'new');
  expect(await reader.cache('hot').get('kept')).toBe('kept');
});

test("a ttl does not go by a machine's own clock", async () => {
  const { open } = await start();
  await (await open()).cache('ttl', { ttl: 600_000 }).set('key', 1);
  vi.setSystemTime(Date.now() + 86_400_000);
  onTestFinished(() => vi.useRealTimers());
  expect(await (await open()).cache('ttl').get('key')).toBe(1);
});

test('on three servers, caches work before and after their leader is killed', async () => {
  const { nats, open } = await start(3);
  const users = await Promise.all([open(), open(), open()]);
  const large = randomBytes(MIB);
  async function exercise(name) {
    const create = vi.fn(() => large);
    const values = await Promise.all(users.map(({ cache }) => cache(name).getOrCreate('large', create)));
    expect([create.mock.calls.length, values.every((value) => value.equals(large))]).toEqual([1, true]);
    let isWriting = true;
    const writing = (async () => {
      for (let round = 0; isWriting; round++) for (const key of 'abcd') await users[0].cache(name).set(key, round);
    })();
    for (let time = 0; time < 5; time++) {
      const rounds = [...(await users[1].cache(name).snapshot()).values()].slice(0, -1);
      expect(rounds).toEqual(rounds.toSorted((a, b) => b - a));
    }
    isWriting = false;
    await writing;
    await users[2].cache(name).delete('a');
    expect(await users[1].cache(name).keys()).toEqual(['b', 'c', 'd', 'large']);
  }
  await exercise('before');
  const { cluster, config } = await users[0].info('cacheStream');
  expect(config.num_replicas).toBe(3);
  await nats.servers.find(({ name }) => name === cluster.leader).kill();
  expect((await users[0].cache('before').get('large')).equals(large)).toBe(true);
  await exercise('after');
});
