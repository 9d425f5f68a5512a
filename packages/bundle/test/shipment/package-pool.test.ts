import * as fs from 'node:fs';
import { join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { walkFolder } from '../../src/folder-walk.js';
import { installShipment } from '../../src/shipment/install.js';
import { PackagePool } from '../../src/shipment/package-pool.js';
import { makeRuntime, makeTree, pack, serve } from '../fixture.js';

const A = 'node_modules/a';

async function node(limits?) {
  const project = makeTree({
    'main.ts': "import 'a';",
    [`${A}/package.json`]: '{ "dependencies": { "inner": "1", "@s/linked": "1" } }',
    [`${A}/index.js`]: '',
    [`${A}/lib/deep.js`]: 'old',
    [`${A}/node_modules/inner/index.js`]: 'inner',
    'node_modules/.store/node_modules/linked/index.js': 'linked',
    'node_modules/@s/linked': { link: '../.store/node_modules/linked' },
  });
  const runtimeDir = makeRuntime();
  let shipment = await pack(project, 'main.ts', [], runtimeDir);
  const poolFolder = makeTree();
  const pool = new PackagePool(poolFolder, limits);
  return {
    project,
    poolFolder,
    async repack() {
      shipment = await pack(project, 'main.ts', [], runtimeDir);
    },
    /** Each job has an empty cache of parts, so what it does not fetch has come from the pool. */
    async start() {
      const [into, fetched] = [makeTree(), []];
      const fetch = serve(shipment, fetched);
      const { cwd } = await installShipment({ digest: shipment.digest, fetch, cacheDir: makeTree(), into, pool });
      const unpacked = fetched.flatMap((label) => /^the package (.*)/.exec(label)?.[1] ?? []).sort();
      return { cwd, unpacked, end: () => pool.takeBack(into) };
    },
  };
}

const contentOf = (root) =>
  walkFolder(join(root, 'node_modules')).map((file) => {
    const { mode, mtimeMs } = fs.statSync(file);
    return [relative(root, file), fs.readFileSync(file, 'utf8'), mode, Math.floor(mtimeMs / 1000)];
  });

// It may take a tick of the file system's clock, for which a real agent is far too slow to start.
function editInSecret(file) {
  const { ctimeMs, mtimeMs } = fs.statSync(file);
  while (fs.statSync(file).ctimeMs === ctimeMs) {
    fs.writeFileSync(file, 'new');
    fs.utimesSync(file, mtimeMs / 1000 + 5e-7, mtimeMs / 1000 + 5e-7);
  }
}

test('a later job gets the packages of an earlier one, and a job beside it gets its own', async () => {
  const { project, start } = await node();
  const first = await start();
  expect(first.unpacked).toEqual(['a', 'inner', 'linked']);
  await first.end();
  const [second, beside] = [await start(), await start()];
  expect([second.unpacked, beside.unpacked]).toEqual([[], first.unpacked]);
  expect(contentOf(second.cwd)).toEqual(contentOf(project));
  fs.writeFileSync(join(second.cwd, A, 'index.js'), 'oops');
  expect(contentOf(beside.cwd)).toEqual(contentOf(project));
});

test.each([
  ['edits a file and restores its time', (a) => editInSecret(join(a, 'lib/deep.js')), ['a']],
  ['adds a file at the top', (a) => fs.writeFileSync(join(a, 'new.js'), ''), ['a']],
  ['adds a file further down', (a) => fs.writeFileSync(join(a, 'lib/new.js'), ''), ['a']],
  ['deletes a file', (a) => fs.rmSync(join(a, 'lib/deep.js')), ['a']],
  ['changes a mode', (a) => fs.chmodSync(join(a, 'index.js'), 0o700), ['a']],
  ['deletes the package', (a) => fs.rmSync(a, { recursive: true }), ['a', 'inner']],
  ['adds a package inside it', (a) => fs.writeFileSync(join(a, 'node_modules/new.js'), ''), []],
  ['edits the package inside it', (a) => editInSecret(join(a, 'node_modules/inner/index.js')), ['inner']],
])('a job that %s leaves no trace', async (_name, change, unpacked) => {
  const { project, start } = await node();
  const first = await start();
  change(join(first.cwd, A));
  await first.end();
  const second = await start();
  expect(second.unpacked).toEqual(unpacked);
  expect(contentOf(second.cwd)).toEqual(contentOf(project));
});

test('packages that a job has moved out of its tree are left where they are', async () => {
  const first = await (await node()).start();
  const elsewhere = join(makeTree(), 'moved');
  fs.renameSync(join(first.cwd, 'node_modules'), elsewhere);
  fs.symlinkSync(elsewhere, join(first.cwd, 'node_modules'));
  await first.end();
  expect(fs.existsSync(join(elsewhere, 'a/node_modules/inner/index.js'))).toBe(true);
});

test('a pool that was damaged or deleted heals', async () => {
  const { project, poolFolder, start } = await node();
  await (await start()).end();
  editInSecret(walkFolder(poolFolder).find((file) => file.endsWith('deep.js')));
  const second = await start();
  expect([second.unpacked, contentOf(second.cwd)]).toEqual([['a'], contentOf(project)]);
  await second.end();
  await fs.promises.rm(poolFolder, { recursive: true, force: true, maxRetries: 3 });
  const third = await start();
  expect(contentOf(third.cwd)).toEqual(contentOf(project));
  await third.end();
  expect((await start()).unpacked).toEqual([]);
});

test('a package whose time has changed on the master has the new time', async () => {
  const { project, start, repack } = await node();
  await (await start()).end();
  fs.utimesSync(join(project, A, 'index.js'), 1, 1);
  await repack();
  expect(contentOf((await start()).cwd)).toEqual(contentOf(project));
});

test.each([
  { bytes: 3 * 4096, entries: 100 },
  { bytes: 1e9, entries: 3 },
])('the pool keeps within %j', async (limits) => {
  const { poolFolder, start } = await node(limits);
  await (await start()).end();
  expect(fs.readdirSync(poolFolder, { recursive: true }).length).toBeLessThanOrEqual(3);
});
