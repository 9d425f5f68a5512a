import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { decode } from '@taskvisor/wire';
import { expect, onTestFinished, test, vi } from 'vitest';
import { CacheNews } from '../../core/src/state/cache-news.js';
import { Caches } from '../../core/src/state/caches.js';
import { Environment } from '../src/environment.js';
import { LocalCaches } from '../src/local-caches.js';
import { LocalStore } from '../src/local-store.js';

const SAMPLE = JSON.parse(readFileSync(new URL('cache-format-1.json', import.meta.url), 'utf8'));

async function open() {
  const folder = mkdtempSync(join(tmpdir(), 'visor-test-'));
  const environment = await Environment.open(folder);
  onTestFinished(async () => {
    await environment.close();
    rmSync(folder, { recursive: true });
  });
  const load = (edit = (text) => text) =>
    environment.change('sample', (change) => {
      for (const [key, text] of SAMPLE) change.put(key, Buffer.from(edit(text), 'latin1'));
    });
  return {
    caches: new LocalCaches(environment),
    load,
    stored: () => environment.read((view) => [...view.keys(['cache'])]),
  };
}

test('a stored sample of format 1 is read, and a newer one is refused by name until it is cleared', async () => {
  const { caches, load, stored } = await open();
  await load();
  expect(decode((await caches.read('sample', 'greeting')).bytes)).toEqual({ text: 'hello', at: new Date(0) });
  expect((await caches.keys('sample')).sort()).toEqual(['greeting', 'k'.repeat(257)]);

  await load((text) => text.replace('"format":1', '"format":2'));
  const refusal = { code: 'STORE_TOO_NEW', message: expect.stringMatching(/"sample".*format 2.*format 1/) };
  await expect(caches.read('sample', 'greeting')).rejects.toMatchObject(refusal);
  await expect(caches.write('sample', 'greeting', Buffer.from('x'), undefined)).rejects.toMatchObject(refusal);
  expect(await caches.clear('sample')).toBe(2);
  expect(stored()).toEqual([]);
});

test('a write removes the entries that have expired, and a deletion leaves nothing', async () => {
  const { caches, stored } = await open();
  await Promise.all([...'abc'].map((key) => caches.write('brief', key, Buffer.from(key), 1)));
  await vi.waitUntil(async () => (await caches.read('brief', 'c')) === undefined, 30_000);
  await caches.write('brief', 'a', Buffer.from('again'), 3_600_000);
  expect(stored().map((key) => key[2])).toEqual(['expiry', 'head', 'key', 'value']);
  await caches.remove('brief', 'a');
  expect(stored()).toEqual([]);
});

test('keys() frees the placeholder of a creator that died, and keeps that of one that lives', async () => {
  const { caches, stored } = await open();
  const [dead, living] = [caches.leaseOn('slow', 'a'), caches.leaseOn('slow', 'b')];
  await caches.claim(living);
  await Promise.all([caches.reserve('slow', 'a', dead), caches.reserve('slow', 'b', living)]);
  expect([await caches.keys('slow'), stored().length]).toEqual([[], 1]);
  expect(await caches.fill('slow', 'b', living, Buffer.from('made'), undefined)).toBe(true);
});

test('writes that come together share commits, even the first ones', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'visor-test-'));
  const store = new LocalStore(folder);
  onTestFinished(() => store.close().then(() => rmSync(folder, { recursive: true })));
  const caches = new Caches(store, undefined, new CacheNews());
  await Promise.all(Array.from({ length: 500 }, (_, key) => caches.write('burst', `${key}`, Buffer.from('x'))));
  const stored = await store.caches();
  expect(await stored.keys('burst')).toHaveLength(500);
  expect(Number(await stored.stamp('burst'))).toBeLessThan(10);
});
