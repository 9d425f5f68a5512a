import { chmodSync, readdirSync, readFileSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { afterEach, expect, test, vi } from 'vitest';
import { walkFolder } from '../../src/folder-walk.js';
import { DigestCache } from '../../src/shipment/digest-cache.js';
import { fileOnDisk, makePart } from '../../src/shipment/part-writer.js';
import { makeTree } from '../fixture.js';

afterEach(() => vi.useRealTimers());

function project() {
  const outside = makeTree({ target: 'old' });
  const root = makeTree({ 'index.js': 'old', 'lib/a.js': 'old', linked: { link: join(outside, 'target') } });
  const folder = makeTree();
  const files = () => walkFolder(root).map((file) => fileOnDisk(root, file));
  /** Whether a run reads the files, when it comes so long after their last change. */
  const isRead = async (afterMs = 5000) => {
    vi.setSystemTime(Math.max(...files().map(({ stamp }) => stamp.ctimeMs)) + afterMs);
    const cache = new DigestCache(folder, root);
    const compute = vi.fn(async () => '0'.repeat(64));
    await cache.digestFor(files(), compute);
    cache.save();
    return compute.mock.calls.length > 0;
  };
  const stored = () => join(folder, 'v1', readdirSync(join(folder, 'v1'))[0]);
  return { root, folder, files, isRead, stored };
}

// Until the clock of the file system has ticked, which the fake clock cannot make it do.
function editInSecret(file) {
  const { ctimeMs } = statSync(file);
  while (statSync(file).ctimeMs === ctimeMs) {
    writeFileSync(file, 'new');
    utimesSync(file, 1, 1);
  }
}

test.each([
  ['an edit that keeps size and time', (root) => editInSecret(join(root, 'lib/a.js'))],
  ['such an edit behind a link', (root) => editInSecret(join(root, 'linked'))],
  ['a new file', (root) => writeFileSync(join(root, 'lib/b.js'), '')],
  ['a deleted file', (root) => rmSync(join(root, 'lib/a.js'))],
  ['a renamed folder', (root) => renameSync(join(root, 'lib'), join(root, 'lic'))],
  ['a new mode', (root) => chmodSync(join(root, 'index.js'), 0o755)],
])('files are read once, and again after %s', async (_name, change) => {
  const { root, isRead } = project();
  for (const file of walkFolder(root)) utimesSync(file, 1, 1);
  expect([await isRead(), await isRead()]).toEqual([true, false]);
  change(root);
  expect([await isRead(), await isRead()]).toEqual([true, false]);
});

test('a file that has only just changed is not trusted to keep its content with its stamp', async () => {
  const { isRead } = project();
  expect([await isRead(5), await isRead(), await isRead()]).toEqual([true, true, false]);
});

test.each([
  ['damaged', (file) => writeFileSync(file, readFileSync(file, 'utf8').replace('0'.repeat(64), '1'.repeat(64)))],
  ['empty', (file) => writeFileSync(file, '')],
  ['open to others', (file) => chmodSync(file, 0o666)],
])('a cache that is %s is not believed, and heals', async (_name, damage) => {
  const { isRead, stored } = project();
  await isRead();
  damage(stored());
  expect([await isRead(), await isRead()]).toEqual([true, false]);
});

test('a digest that proves wrong is forgotten', async () => {
  const { root, folder, files, isRead } = project();
  await isRead();
  const part = await makePart('the part', files(), new DigestCache(folder, root));
  await expect(buffer(part.read())).rejects.toThrow('Run again');
  expect(await isRead()).toBe(true);
});
