import { execFile, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { Environment } from '../../src/store/environment.js';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const root = mkdtempSync(join(tmpdir(), 'visor-environment-'));
const opener = join(root, 'opener.cjs');

beforeAll(async () => {
  const options = { bundle: true, external: ['lmdb'], supported: { 'dynamic-import': false } };
  await build({ ...options, entryPoints: [here('opener.ts')], outfile: opener, platform: 'node' });
});
afterAll(() => rmSync(root, { recursive: true }));

function openOften(folder, times) {
  const env = { ...process.env, NODE_PATH: here('../../../../node_modules') };
  return promisify(execFile)(process.execPath, [opener, folder, `${times}`], { env });
}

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
  const door = join(folder, 'door');
  mkdirSync(door, { recursive: true });
  const { pid: dead } = spawnSync(process.execPath, ['--version']);
  for (const kind of ['open', 'commit']) {
    writeFileSync(join(door, `${kind}-${dead}-${Date.now()}-a`), '');
    writeFileSync(join(door, `${kind}-${process.ppid}-${Date.now() - 60_000}-b`), '');
  }
  await (await Environment.open(folder)).close();
  expect(readdirSync(door)).toEqual(['blank']);
});
