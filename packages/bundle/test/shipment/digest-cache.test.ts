import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { afterEach, expect, test, vi } from 'vitest';
import { walkFolder } from '../../src/folder-walk.js';
import { DigestCache } from '../../src/shipment/digest-cache.js';
import { packagePlan } from '../../src/shipment/package-plan.js';
import { makeParts } from '../../src/shipment/part-maker.js';
import { makeTree } from '../fixture.js';

afterEach(() => vi.useRealTimers());

function project(more = {}) {
  const root = makeTree({ 'index.js': 'old', 'lib/a.js': 'old', ...more });
  mkdirSync(join(root, 'lib/empty'));
  for (const file of walkFolder(root)) utimesSync(file, 1, 1);
  const folder = makeTree();
  const digestsOf = (placed) => placed.map(({ part }) => part.digest);
  const partsWith = (cache, plan = packagePlan(root, 'at', cache)) => makeParts([plan], cache);
  /** Whether a run reads the files, when it comes so long after their last change. Either way it must be right. */
  const isRead = async (afterMs = 5000) => {
    vi.setSystemTime(Math.max(...[root, ...walkFolder(root)].map((file) => statSync(file).ctimeMs)) + afterMs);
    const cache = new DigestCache(folder, root);
    const plan = packagePlan(root, 'at', cache);
    const files = vi.spyOn(plan, 'files', 'get');
    expect(digestsOf(await partsWith(cache, plan))).toEqual(digestsOf(await partsWith(new DigestCache(undefined, ''))));
    return files.mock.calls.length > 0;
  };
  const stored = () => join(folder, 'v1', readdirSync(join(folder, 'v1'))[0]);
  return { root, isRead, stored, parts: () => partsWith(new DigestCache(folder, root)) };
}

// The fake clock cannot move that of the file system.
function awaitTick() {
  const file = join(makeTree({ clock: '' }), 'clock');
  for (const { ctimeMs } = statSync(file); statSync(file).ctimeMs < ctimeMs + 10; ) utimesSync(file, 1, 1);
}

function editInSecret(file) {
  writeFileSync(file, 'new');
  utimesSync(file, 1, 1);
}

test.each([
  ['an edit that keeps size and time', (root) => editInSecret(join(root, 'lib/a.js'))],
  ['a new file in an empty folder', (root) => writeFileSync(join(root, 'lib/empty/b.js'), '')],
  ['a new file', (root) => writeFileSync(join(root, 'b.js'), '')],
  ['a deleted file', (root) => rmSync(join(root, 'lib/a.js'))],
  ['a renamed folder', (root) => renameSync(join(root, 'lib'), join(root, 'lic'))],
  ['a new mode', (root) => chmodSync(join(root, 'index.js'), 0o755)],
])('files are read once, and again after %s', async (_name, change) => {
  const { root, isRead } = project();
  expect([await isRead(), await isRead()]).toEqual([true, false]);
  awaitTick();
  change(root);
  expect([await isRead(), await isRead()]).toEqual([true, false]);
});

test.each(['edited', 'made'])('a file that a link leads to is noticed when it is %s', async (how) => {
  const target = join(makeTree(how === 'edited' ? { target: 'old' } : {}), 'target');
  const { isRead } = project({ linked: { link: target } });
  expect([await isRead(), await isRead()]).toEqual([true, false]);
  awaitTick();
  editInSecret(target);
  expect([await isRead(), await isRead()]).toEqual([true, false]);
});

test('the cache of a project stays within its bound, and keeps what is newest', () => {
  const folder = makeTree();
  for (const run of ['first', 'second']) {
    const cache = new DigestCache(folder, 'project');
    for (let index = 0; index < 50; index++) cache.set(`${run} ${index}`, 'x'.repeat(100_000));
    cache.save();
  }
  expect(statSync(walkFolder(folder)[0]).size).toBeLessThan(4 * 1024 ** 2);
  expect(new DigestCache(folder, 'project').get('second 0')).toHaveLength(100_000);
});

test('a file that has only just changed is not trusted to keep its content with its stamp', async () => {
  const { isRead } = project();
  expect([await isRead(5), await isRead(), await isRead()]).toEqual([true, true, false]);
});

test.each([
  ['damaged', (file) => writeFileSync(file, readFileSync(file, 'utf8').replace(/ \d+"/, ' 1"'))],
  ['empty', (file) => writeFileSync(file, '')],
  ['open to others', (file) => chmodSync(file, 0o666)],
])('a cache that is %s is not believed, and heals', async (_name, damage) => {
  const { isRead, stored } = project();
  await isRead();
  damage(stored());
  expect([await isRead(), await isRead()]).toEqual([true, false]);
});

test('a digest that proves wrong is forgotten', async () => {
  const { root, isRead, stored, parts } = project();
  await isRead();
  const [file, [{ part }]] = [stored(), await parts()];
  editInSecret(join(root, 'index.js'));
  await expect(buffer(part.read())).rejects.toThrow('Run again');
  expect(existsSync(file)).toBe(false);
});
