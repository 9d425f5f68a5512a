import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import ExcelJS from 'exceljs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { addRows, checkResultFile } from '../../src/results/result-file.js';
import { expectRefusal, scratch } from './rig.js';
import { row } from './rows.js';

const EXTENSIONS = ['csv', 'jsonl', 'xlsx', 'html'];
const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'visor-writer-'));
const writer = join(folder, 'writer.cjs');

beforeAll(async () => {
  const runtime = here('../../../../dist/index.cjs');
  const options = { alias: { taskvisor: runtime }, external: [runtime], bundle: true };
  await build({ ...options, entryPoints: [here('writer.ts')], outfile: writer, platform: 'node' });
});
afterAll(() => rmSync(folder, { recursive: true }));

async function urlsIn(path) {
  if (path.endsWith('.xlsx')) {
    const book = await new ExcelJS.Workbook().xlsx.readFile(path);
    return book.getWorksheet('Samples')?.getColumn(2).values.slice(2);
  }
  const lines = readFileSync(path, 'utf8').trimEnd().split('\n');
  return path.endsWith('.csv')
    ? lines.slice(1).map((line) => line.split(',')[1])
    : lines.map((line) => JSON.parse(line).url);
}

test.each(EXTENSIONS)('checking a new .%s makes nothing', async (extension) => {
  const path = scratch(`out.${extension.toUpperCase()}`);
  await checkResultFile(path);
  expect(readdirSync(dirname(path))).toEqual([]);
});

test('a path that cannot take results is refused with its cause', async () => {
  const path = scratch('file.csv', 'x');
  mkdirSync(join(dirname(path), 'folder.csv'));
  const check = (name) => expect(checkResultFile(join(dirname(path), name))).rejects;
  await check('out.xls').toThrow('End its name with one of .csv, .jsonl, .xlsx, .html');
  await check('missing/out.csv').toThrow('Its folder does not exist');
  await check('file.csv/out.csv').toThrow('is not a folder');
  await check('folder.csv').toThrow('not a regular file');
});

test('a page of another origin is left alone', () =>
  expectRefusal(scratch('index.html', '<h1>Home</h1>'), expect.any(String), 'index.html'));

test.each(EXTENSIONS)('a .%s keeps its mode, and a link to it stays a link', async (extension) => {
  const target = scratch('target');
  const link = scratch(`link.${extension}`);
  symlinkSync(target, link);
  await addRows(link, [row()]);
  chmodSync(target, 0o640);
  const before = readFileSync(target);
  await addRows(link, [row({ region: 'us' })]);
  expect(lstatSync(link).isSymbolicLink()).toBe(true);
  expect(statSync(target).mode & 0o777).toBe(0o640);
  expect(readFileSync(target).length).toBeGreaterThan(before.length);
  expect(readdirSync(dirname(target))).toEqual(['target']);
});

test.each(EXTENSIONS)('a write that the system cuts short leaves a .%s as it was', async (extension) => {
  const path = scratch(`out.${extension}`);
  await addRows(path, [row()]);
  const before = readFileSync(path);
  const limited = `ulimit -f ${Math.ceil(before.length / 512) + 1}; exec "$@"`;
  const { stdout } = spawnSync('sh', ['-c', limited, 'sh', process.execPath, writer, path, '1', '1000']);
  expect(String(stdout)).toMatch(/^RESULT_FILE_UNWRITABLE .* larger than the system allows/);
  expect(readFileSync(path).equals(before)).toBe(true);
  expect(readdirSync(dirname(path))).toEqual([`out.${extension}`]);
});

test.each(['csv', 'jsonl', 'xlsx'])('three runs at once lose no rows of a new .%s', async (extension) => {
  const path = scratch(`out.${extension}`);
  const write = () => promisify(execFile)(process.execPath, [writer, path, '5', '4']);
  const ends = await Promise.allSettled([write(), write(), write()]);
  expect(ends.flatMap(({ reason }) => (reason ? [`${reason.message}${reason.stdout}`] : []))).toEqual([]);
  const urls = await urlsIn(path);
  expect([urls?.length, new Set(urls).size]).toEqual([60, 60]);
});

test('a file that another run makes at any moment of the check is accepted', async () => {
  const folder = dirname(scratch('out.csv'));
  for (let turns = 0; turns < 200; turns++) {
    const path = join(folder, `${turns}.csv`);
    const checking = checkResultFile(path);
    for (let turn = 0; turn < turns % 20; turn++) await setImmediate();
    writeFileSync(path, '');
    await expect(checking).resolves.toBeUndefined();
  }
});

test('a run that is killed while it writes holds up no other', async () => {
  const path = join(realpathSync(dirname(scratch('out.csv'))), 'out.csv');
  const child = spawn(process.execPath, [writer, path, '0', '0', 'stall']);
  await once(child.stdout, 'data');
  const adding = addRows(path, [row()]);
  child.kill('SIGKILL');
  await adding;
  expect(readdirSync(dirname(path))).toEqual(['out.csv']);
});
