import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { publish } from '../../../testkit/src/registry.js';
import { SiblingCache } from '../../src/platforms/sibling-cache.js';
import { makeTree } from '../fixture.js';

const { signal } = new AbortController();
const { tarball, integrity } = publish({ name: 'a', version: '1.0.0' }, 'x'.repeat(1000));
const release = { spec: 'a@1.0.0', integrity, project: '/one' };
const giving = (bytes) => async (into) => writeFileSync(join(into, 'a.tgz'), bytes);

test('projects share a package only if a checksum says that it is the same', async () => {
  const cache = new SiblingCache(makeTree());
  const folder = await cache.add(release, giving(tarball), signal);
  await cache.add({ ...release, integrity: undefined }, giving(tarball), signal);
  expect(cache.find({ ...release, project: '/two' })).toBe(folder);
  expect(cache.find({ ...release, integrity: undefined, project: '/two' })).toBeUndefined();
});

test('an entry that has lost a file is replaced, and two masters may add it at once', async () => {
  const cacheDir = makeTree();
  const add = () => new SiblingCache(cacheDir).add(release, giving(tarball), signal);
  rmSync(join(await add(), 'index.js'));
  expect(new SiblingCache(cacheDir).find(release)).toBeUndefined();
  for (const folder of await Promise.all([add(), add()])) expect(statSync(join(folder, 'index.js')).size).toBe(1000);
  expect(readdirSync(join(cacheDir, 'v1'))).toHaveLength(1);
});

test('a tarball that is cut short leaves nothing', async () => {
  const cacheDir = makeTree();
  const adding = new SiblingCache(cacheDir).add(
    { ...release, integrity: undefined },
    giving(tarball.subarray(0, 99)),
    signal,
  );
  await expect(adding).rejects.toThrow('tar could not unpack it');
  expect(readdirSync(join(cacheDir, 'v1'))).toEqual([]);
});

test('links are dropped, and programs stay executable', async () => {
  const cwd = makeTree({ 'package/link': { link: makeTree({ secret: '' }) } });
  writeFileSync(join(cwd, 'package/tool'), 'x', { mode: 0o700 });
  const bytes = execFileSync('tar', ['-czf', '-', 'package'], { cwd });
  const folder = await new SiblingCache(makeTree()).add({ ...release, integrity: undefined }, giving(bytes), signal);
  expect(readdirSync(folder)).toEqual(['tool']);
  expect(statSync(join(folder, 'tool')).mode & 0o777).toBe(0o755);
});

test('over its bound, the cache drops what was used longest ago', async () => {
  const cache = new SiblingCache(makeTree(), 2500);
  const add = (spec) => cache.add({ ...release, spec }, giving(tarball), signal);
  const folders = [await add('a@1'), await add('a@2')];
  for (const [index, folder] of folders.entries()) utimesSync(dirname(folder), index + 1, index + 1);
  cache.find({ ...release, spec: 'a@1' });
  folders.push(await add('a@3'));
  expect(folders.map(existsSync)).toEqual([true, false, true]);
});
