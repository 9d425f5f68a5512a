import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { LEASE_MS } from '@taskvisor/base';
import { ID_MEMORY_MS } from '@taskvisor/core';
import { decode, encode } from '@taskvisor/wire';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { expectPoisonToDieAlone, POISON_CASES } from '../../testkit/test/store-suspects.js';
import { Environment } from '../src/environment.js';
import { LocalStore } from '../src/local-store.js';

const SAMPLE_TIME_MS = 1797871436239;
const WANT = { max: 100, maxBytes: 1 << 20, waitMs: 0, signal: new AbortController().signal };

afterEach(() => vi.useRealTimers());

function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'visor-store-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

function open(folder = temporaryFolder()) {
  const store = new LocalStore(folder);
  onTestFinished(() => store.close());
  return store.queues();
}

const item = (value, id?) => ({ bytes: encode(value), id });
const shown = (items) => items.map(({ bytes, attempts }) => [decode(bytes), attempts]);

test('opens a stored sample of format 1', async () => {
  const folder = temporaryFolder();
  const sample = readFileSync(new URL('samples/queues-format-1.mdb.gz', import.meta.url));
  writeFileSync(join(folder, 'data.mdb'), gunzipSync(sample));
  vi.setSystemTime(SAMPLE_TIME_MS);
  const queues = await open(folder);
  expect(await queues.list()).toEqual([{ name: 'größe', waiting: 1, leased: 1, dead: 1 }]);
  expect(await queues.dead('größe')).toMatchObject([{ id: 'id-dead', attempts: 5, reason: 'no luck' }]);
  const events = (await queues.history('größe')).map(({ event, seq }) => `${event} ${seq}`);
  expect(events).toEqual(['sent 1', 'sent 2', 'sent 3', 'sent 4', 'acked 1', 'dead 2']);
  await queues.append('größe', [item('again', 'id-acked')]);
  vi.setSystemTime(SAMPLE_TIME_MS + LEASE_MS);
  expect(shown(await queues.take('größe', WANT))).toEqual([
    ['held', 2],
    ['free', 1],
  ]);
});

test('refuses a newer format by name, and leaves the file as it was', async () => {
  const folder = temporaryFolder();
  const environment = await Environment.open(folder);
  await environment.change('format', (change) => change.put(['format'], Buffer.from('2')));
  await environment.close();
  const before = readFileSync(join(folder, 'data.mdb'));
  const message = expect.stringMatching(/has format 2.*reads format 1/);
  await expect(open(folder)).rejects.toMatchObject({ code: 'STORE_TOO_NEW', message });
  expect(readFileSync(join(folder, 'data.mdb')).equals(before)).toBe(true);
});

test('keeps its folder private, and names one that it cannot make', async () => {
  const folder = join(temporaryFolder(), 'store');
  await open(folder);
  expect(statSync(folder).mode & 0o777).toBe(0o700);
  const blocked = join(folder, 'data.mdb', 'store');
  await expect(open(blocked)).rejects.toMatchObject({
    code: 'STORE_FAILED',
    message: expect.stringContaining(blocked),
  });
});

test('forgets an id after an hour', async () => {
  const queues = await open();
  for (const timeMs of [0, ID_MEMORY_MS - 1, ID_MEMORY_MS, ID_MEMORY_MS + 1]) {
    vi.setSystemTime(SAMPLE_TIME_MS + timeMs);
    await queues.append('q', [item(timeMs, 'same')]);
  }
  expect(shown(await queues.take('q', WANT))).toEqual([
    [0, 1],
    [ID_MEMORY_MS, 1],
  ]);
});

test('an item whose holders keep dying is dead after five, and their late word frees nothing', async () => {
  const queues = await open();
  await queues.append('q', [item('poison')]);
  let earlier = [];
  for (const attempts of [1, 2, 3, 4, 5]) {
    const taken = await queues.take('q', WANT);
    expect(shown(taken)).toEqual([['poison', attempts]]);
    await queues.release(earlier);
    expect(await queues.take('q', WANT)).toEqual([]);
    earlier = taken.map(({ lease }) => lease);
    vi.setSystemTime(Date.now() + LEASE_MS);
  }
  expect(await queues.dead('q')).toMatchObject([{ attempts: 5, reason: expect.stringContaining('holder died') }]);
});

test.each(POISON_CASES)('items that kill their consumers go dead alone: %j', async (how) => {
  await expectPoisonToDieAlone(await open(), () => vi.setSystemTime(Date.now() + LEASE_MS + 1), how);
});

test('a purge forgets the ids of waiting, dead and acknowledged items', async () => {
  const queues = await open();
  const all = ['acked', 'dead', 'waiting'].map((id) => item(id, id));
  await queues.append('q', all);
  const next = async () => (await queues.take('q', { ...WANT, max: 1 }))[0].lease;
  await queues.ack([await next()]);
  for (let attempt = 0; attempt < 5; attempt++) await queues.retry(await next());
  expect(await queues.purge('q')).toBe(2);
  await queues.append('q', all);
  await queues.append('q', all);
  expect(shown(await queues.take('q', WANT)).flat()).toEqual(['acked', 1, 'dead', 1, 'waiting', 1]);
});

test('keeps the newest 10,000 events', async () => {
  const queues = await open();
  for (const length of [600, 10_000])
    await queues.append(
      'q',
      Array.from({ length }, () => item(0)),
    );
  const history = await queues.history('q');
  expect([history.length, history[0].seq, history.at(-1).seq]).toEqual([10_000, 601, 10_600]);
});

test('a waiting consumer is woken by a sender, not by a timer', async () => {
  const folder = temporaryFolder();
  const [consumer, sender] = [await open(folder), await open(folder)];
  const timers = vi.spyOn(globalThis, 'setTimeout');
  onTestFinished(() => timers.mockRestore());
  const taking = consumer.take('q', { ...WANT, waitMs: Number.POSITIVE_INFINITY });
  const sleepOf = () => timers.mock.results[timers.mock.calls.findIndex(([, ms]) => ms === 500)];
  while (sleepOf() === undefined) await new Promise(setImmediate);
  clearTimeout(sleepOf().value);
  await sender.append('q', [item('ring')]);
  expect(shown(await taking)).toEqual([['ring', 1]]);
});
