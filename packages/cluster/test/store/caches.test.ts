import { randomBytes } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openCache } from '../../../core/src/state/cache.js';
import { Caches } from '../../../core/src/state/caches.js';
import { CHOSEN_SERVER_COUNT, startNatsServers } from '../../../testkit/src/nats-servers.js';
import { charterOf, loadIdentity, tokensOf } from '../../../visor/src/server/identity.js';
import { openControlPlane } from '../../src/control/control-plane.js';
import { ClusterStore } from '../../src/store/cluster-store.js';
import { parseNatsUrls } from '../../src/trust/external-nats.js';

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
    const caches = new Caches(store, {
      hold: (_, [lease]) => held.add(lease),
      drop: (_, [lease]) => held.delete(lease),
    });
    const { connection } = await store.reach();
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
  for (const size of [100_000, MIB]) {
    await fill(cache('full'), size);
    const keys = await cache('full').keys();
    expect((await cache('full').get('0')).length).toBe(size);
    expect((await cache('full').snapshot()).size).toBe(keys.length);
    for (const key of keys) await cache('full').delete(key);
    expect([(await info('cacheStream')).state.messages, (await info('chunkStream')).state.messages]).toEqual([0, 0]);
    // Many times what fits.
    for (let key = 0; key < 3 * keys.length; key++) await cache('brief', { ttl: 1 }).set(`${key}`, Buffer.alloc(size));
    await until(async () => (await cache('brief').keys()).length === 0);
    expect([(await info('cacheStream')).state.messages, (await info('chunkStream')).state.messages]).toEqual([0, 0]);
  }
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
