import { execFile, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { Environment } from '../src/environment.js';
import { OpenLock } from '../src/open-lock.js';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const root = mkdtempSync(join(tmpdir(), 'visor-environment-'));
const env = { ...process.env, NODE_PATH: here('../../../node_modules') };
const CONTAINER = ['unshare', '--user', '--map-root-user', '--pid', '--fork', '--kill-child'];
const onLinux = test.runIf(process.platform === 'linux');

beforeAll(async () => {
  const options = { bundle: true, external: ['lmdb'], supported: { 'dynamic-import': false } };
  const entryPoints = [here('opener.ts'), here('writer.ts')];
  await build({ ...options, entryPoints, outdir: root, outExtension: { '.js': '.cjs' }, platform: 'node' });
});
afterAll(() => rmSync(root, { recursive: true }));

function run(wrapper, program, ...args) {
  const [command, ...rest] = [...wrapper, process.execPath, join(root, `${program}.cjs`), ...args.map(String)];
  return promisify(execFile)(command, rest, { env });
}

const openOften = (folder, times, wrapper = []) => run(wrapper, 'opener', folder, times);
const limitedTo = (mib) => ['sh', '-c', `ulimit -v ${mib * 1024} && exec "$@"`, 'sh'];

/** Runs `writer` to its end, and gives what it printed. */
async function write(wrapper, folder, mib) {
  const writer = run(wrapper, 'writer', folder, mib);
  writer.child.stdin.end();
  return (await writer).stdout;
}

test('lmdb is pinned to the version whose private parts the store uses', () => {
  const read = (path) => JSON.parse(readFileSync(here(`../../../${path}`), 'utf8'));
  // Before raising it, read lmdb-internals.ts against the new version's source.
  expect([read('package.json').dependencies.lmdb, read('node_modules/lmdb/package.json').version]).toEqual([
    '3.5.9',
    '3.5.9',
  ]);
});

test('processes that open the store undo no commit of another', async () => {
  const folder = join(root, 'commits');
  const environment = await Environment.open(folder);
  onTestFinished(() => environment.close());
  let isOver = false;
  const opening = Promise.all([1, 2].map(() => openOften(folder, 300))).finally(() => {
    isOver = true;
  });
  let confirmed = 0;
  for (; !isOver; confirmed++)
    await environment.change('count', (change) => change.put(['n', confirmed], Buffer.of(1)));
  await opening;
  expect(environment.read((view) => [...view.keys(['n'])].length)).toBe(confirmed);
});

test('a process can open the store while its last user closes it', async () => {
  const folder = join(root, 'closes');
  const ends = await Promise.allSettled([1, 2, 3].map(() => openOften(folder, 150)));
  expect(ends.map((end) => end.reason?.stderr ?? end.value.stderr)).toEqual(['', '', '']);
});

test('the marks of a process that died, or of a thread that never came back, hold up nobody for good', async () => {
  const folder = join(root, 'marks');
  const openLock = join(folder, 'door');
  mkdirSync(openLock, { recursive: true });
  const { pid: dead } = spawnSync(process.execPath, ['--version']);
  for (const kind of ['open', 'commit']) {
    writeFileSync(join(openLock, `${kind}-${dead}-${Date.now()}-a`), '');
    writeFileSync(join(openLock, `${kind}-${process.ppid}-${Date.now() - 60_000}-b`), '');
  }
  await (await Environment.open(folder)).close();
  expect(readdirSync(openLock)).toEqual(['blank']);
});

onLinux('the store opens in a limited address space, and names the limit that it does not fit in', async () => {
  const folder = join(root, 'limited');
  expect(await write([], folder, 4)).toMatch(/^ready/);
  const [, usedMib] = /^ready (\d+)/.exec(await write(limitedTo(32 * 1024), folder, 4));
  const refusal = /^STORE_FAILED .* needs more address space: its file takes .* left of .*"ulimit -v"/;
  const tight = limitedTo(Number(usedMib) + 200);
  expect(await write(tight, folder, 400)).toMatch(refusal);
  expect(await write([], folder, 0)).toMatch(/^ready/);
  await write([], folder, 400);
  expect(await write(tight, folder, 0)).toMatch(refusal);
});

onLinux('the marks of another container hold, whether its pid is ours or unknown here', async () => {
  const folder = join(root, 'foreign');
  const environment = await Environment.open(folder);
  onTestFinished(() => environment.close());
  const { pid: dead } = spawnSync(process.execPath, ['--version']);
  for (const pid of [process.pid, dead]) {
    const startMs = Date.now();
    // It has 300 ms left.
    writeFileSync(join(folder, 'door', `open-${pid}-${startMs - 9700}-a@elsewhere`), '');
    await environment.change('count', (change) => change.put(['n'], Buffer.of(1)));
    expect(Date.now() - startMs).toBeGreaterThanOrEqual(300);
  }
});

onLinux('a container does not open the store during a commit, though it cannot see that process', async () => {
  const folder = join(root, 'unseen');
  const startMs = Date.now();
  new OpenLock(folder).commit(() => {});
  await openOften(folder, 1, CONTAINER);
  expect(Date.now() - startMs).toBeGreaterThanOrEqual(2500);
});

onLinux('a container with the pid of another that uses the store is told so, and opens it afterwards', async () => {
  const folder = join(root, 'same-pid');
  const first = run(CONTAINER, 'writer', folder, 4);
  await Promise.race([first, once(first.child.stdout, 'data')]);
  const refused = await write(CONTAINER, folder, 4).finally(() => first.child.stdin.end());
  expect(refused).toMatch(/^STORE_FAILED .* another container that has the same pid, 1\./);
  await first;
  expect(await write(CONTAINER, folder, 4)).toMatch(/^ready/);
});
