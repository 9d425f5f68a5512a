import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { trimCache } from '../../src/shipment/cache.js';
import { installShipment } from '../../src/shipment/install.js';
import { fileInMemory, makePart } from '../../src/shipment/part-writer.js';
import { chunksOf, install, makeTree, pack, runNode, serve } from '../fixture.js';

const sample = () => pack(makeTree({ 'main.ts': '', 'data.txt': 'data' }), 'main.ts', ['data.txt']);
const dataOf = ({ cwd }) => readFileSync(join(cwd, 'data.txt'), 'utf8');
const cached = (cacheDir: string) => readdirSync(join(cacheDir, 'v1')).sort();

async function handMade(changes: object, fileName = 'a.txt') {
  const part = await makePart('part', [fileInMemory(fileName, Buffer.from('text'))]);
  const parts = [{ digest: part.digest, bytes: part.bytes, at: '.' }];
  const fields = { format: 1, cwd: '.', entry: 'a', program: 'a', runtimeDir: 'a', folders: [], links: [], parts };
  const manifest = Buffer.from(JSON.stringify({ ...fields, ...changes }));
  return { digest: createHash('sha256').update(manifest).digest('hex'), manifest, parts: [part] };
}

test('what a job changes in its tree does not reach the next', async () => {
  const [shipment, cacheDir] = [await sample(), makeTree()];
  writeFileSync(join((await install(shipment, cacheDir)).cwd, 'data.txt'), 'oops');
  expect(dataOf(await install(shipment, cacheDir))).toBe('data');
});

test('a damaged entry of the cache is fetched again', async () => {
  const [shipment, cacheDir] = [await sample(), makeTree()];
  await install(shipment, cacheDir);
  const entry = join(cacheDir, 'v1', shipment.parts.find(({ label }) => label === 'the file data.txt').digest);
  writeFileSync(entry, readFileSync(entry, 'latin1').replace(/data$/, 'oops'), 'latin1');
  const fetched: string[] = [];
  expect(dataOf(await install(shipment, cacheDir, serve(shipment, fetched)))).toBe('data');
  expect(fetched).toEqual(['the file data.txt']);
});

test.each([
  ['other bytes', () => chunksOf(Buffer.from('other')), 'do not match the digest'],
  [
    'bytes without end',
    async function* () {
      for (;;) yield Buffer.alloc(1000);
    },
    'more bytes arrived',
  ],
])('%s for a part are refused, and not kept', async (_name, bytes, text) => {
  const [shipment, cacheDir] = [await handMade({}), makeTree()];
  const fetch = async (digest: string) => (digest === shipment.digest ? chunksOf(shipment.manifest) : bytes());
  await expect(install(shipment, cacheDir, fetch)).rejects.toMatchObject({
    code: 'BAD_SHIPMENT',
    message: expect.stringContaining(text),
  });
  expect(cached(cacheDir)).toEqual([shipment.digest]);
});

test.each([
  ['a newer format', { format: 2 }, 'a.txt', 'format 2, but this visor reads only format 1'],
  ['a missing field', { parts: null }, 'a.txt', 'malformed'],
  ['a file above the folder', {}, '../out.txt', 'does not stay inside'],
  ['a working directory above it', { cwd: 'a/../../out' }, 'a.txt', 'does not stay inside'],
  ['an absolute program', { program: '/out.mjs' }, 'a.txt', 'does not stay inside'],
  ['a link that leads out', { links: [{ path: 'up', target: '..' }] }, 'up/out.txt', 'does not stay inside'],
  ['a link that lies outside', { links: [{ path: '../out', target: 'a' }] }, 'a.txt', 'does not stay inside'],
  ['a path for a digest', { parts: [{ digest: '../out', bytes: 1, at: '.' }] }, 'a.txt', 'is not a digest'],
])('%s is refused', async (_name, changes, fileName, text) => {
  const shipment = await handMade(changes, fileName);
  const into = join(makeTree(), 'job');
  const installing = installShipment({ digest: shipment.digest, fetch: serve(shipment), cacheDir: makeTree(), into });
  await expect(installing).rejects.toMatchObject({ code: 'BAD_SHIPMENT', message: expect.stringContaining(text) });
  expect(readdirSync(dirname(into)).filter((name) => name !== 'job')).toEqual([]);
});

test('a signal ends an install whose source has stalled', async () => {
  const [shipment, cacheDir] = [await sample(), makeTree()];
  const stop = new AbortController();
  async function* stalled() {
    yield Buffer.from('{');
    stop.abort(new Error('stopped'));
    await new Promise(() => {});
  }
  const options = { digest: shipment.digest, fetch: async () => stalled(), cacheDir, into: makeTree() };
  await expect(installShipment({ ...options, signal: stop.signal })).rejects.toThrow('stopped');
  expect(cached(cacheDir)).toEqual([]);
});

test('an install that is killed half-way harms no later one, and its remains are cleared', async () => {
  const [shipment, cacheDir] = [await sample(), makeTree()];
  const options = JSON.stringify({ digest: shipment.digest, cacheDir, into: makeTree() });
  const killed = runNode(`async function* half() { yield Buffer.from('{'); process.kill(process.pid, 'SIGKILL'); }
    await bundle.installShipment({ ...${options}, fetch: async () => half() });`);
  await expect(killed).rejects.toMatchObject({ signal: 'SIGKILL' });
  const [remains] = cached(cacheDir);
  expect(dataOf(await install(shipment, cacheDir))).toBe('data');
  utimesSync(join(cacheDir, 'v1', remains), 0, 0);
  await trimCache(cacheDir, 1e9);
  expect(cached(cacheDir)).toEqual([shipment.digest, ...shipment.parts.map((part) => part.digest)].sort());
});

test('installs succeed side by side while the cache is being emptied', async () => {
  const [shipment, cacheDir] = [await sample(), makeTree()];
  let done = false;
  const installs = Promise.all(Array.from({ length: 20 }, () => install(shipment, cacheDir))).finally(() => {
    done = true;
  });
  while (!done) await trimCache(cacheDir, 0);
  expect((await installs).map(dataOf)).toEqual(Array(20).fill('data'));
});

test('trimming drops what was used longest ago', async () => {
  const [first, second, cacheDir] = [await handMade({}, 'a.txt'), await handMade({}, 'b.txt'), makeTree()];
  await install(first, cacheDir);
  for (const name of cached(cacheDir)) utimesSync(join(cacheDir, 'v1', name), 1, 1);
  await install(second, cacheDir);
  for (const { digest } of [second, ...second.parts]) utimesSync(join(cacheDir, 'v1', digest), 2, 2);
  await install(first, cacheDir);
  await trimCache(cacheDir, first.manifest.length + first.parts[0].bytes);
  expect(cached(cacheDir)).toEqual([first.digest, first.parts[0].digest].sort());
});
