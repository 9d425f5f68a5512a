import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { measureUrl } from '../../src/measure/index.js';
import { COLUMNS } from '../../src/row.js';
import { Outputs } from '../../src/run/outputs.js';

const fields = { ...(await measureUrl('ftp://site.test/')), region: 'eu', node: 'one', round: 1 };
const row = Object.fromEntries(COLUMNS.map((column) => [column, fields[column]]));

/** In a folder where `bad.csv` is someone else's table. */
function outputsTo(...names) {
  const folder = mkdtempSync(join(tmpdir(), 'visor-outputs-'));
  onTestFinished(() => {
    vi.unstubAllEnvs();
    vi.restoreAllMocks();
    rmSync(folder, { recursive: true });
  });
  writeFileSync(join(folder, 'bad.csv'), 'name,price\n');
  const said = [];
  const say = (message) => said.push(message.replaceAll(`${folder}/`, ''));
  const outputs = new Outputs(
    names.map((name) => `${folder}/${name}`),
    say,
  );
  const rowsIn = (name) =>
    readFileSync(join(folder, name), 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  return { outputs, folder, said, rowsIn };
}

test('a file that is named twice gets the rows once', async () => {
  const { outputs, said, rowsIn } = outputsTo('a.jsonl', './a.jsonl', 'a.csv');
  expect(await outputs.add([row])).toBe(true);
  expect([said, rowsIn('a.jsonl')]).toEqual([['Added 1 row to a.jsonl and a.csv.'], [row]]);
});

test('a file that fails costs the others nothing, and gets rows again once it is mended', async () => {
  const { outputs, folder, said, rowsIn } = outputsTo('bad.csv', 'a.jsonl');
  await outputs.check();
  expect(await outputs.add([row, row])).toBe(false);
  expect(said).toEqual([
    expect.stringMatching(/^Cannot add rows to bad.csv.*goes on for the other files/),
    expect.stringMatching(/^Cannot add rows to bad.csv/),
    'Added 2 rows to a.jsonl.',
    "bad.csv did not get this run's 2 rows. See the end of a.jsonl.",
  ]);
  expect([rowsIn('a.jsonl'), readdirSync(folder).sort()]).toEqual([
    [row, row],
    ['a.jsonl', 'bad.csv'],
  ]);
  rmSync(join(folder, 'bad.csv'));
  expect(await outputs.add([row])).toBe(true);
});

test.each([
  [['bad.csv', 'absent/a.csv'], 'RESULT_FILE_UNWRITABLE', 1],
  [['a.csv', 'a.xslx'], 'RESULT_FILE_TYPE', 0],
])('%j is refused before anything is measured', async (names, code, others) => {
  const { outputs, said } = outputsTo(...names);
  await expect(outputs.check()).rejects.toMatchObject({ code });
  expect(said).toHaveLength(others);
});

test('rows that only a page took are kept beside the file that failed, run after run', async () => {
  const { outputs, said, rowsIn } = outputsTo('a.html', 'bad.csv');
  for (const _ of [1, 2]) await outputs.add([row]);
  expect(said.at(-1)).toContain('See the end of bad.csv.unsaved.jsonl.');
  expect(rowsIn('bad.csv.unsaved.jsonl')).toEqual([row, row]);
});

test('if its folder is gone they go among the temporary files, and failing that to stderr', async () => {
  const { outputs, folder, said, rowsIn } = outputsTo('absent/a.csv');
  vi.stubEnv('TMPDIR', join(folder, 'temp'));
  const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
  await outputs.add([row]);
  expect(printed.mock.calls.map(([line]) => JSON.parse(line))).toEqual([row]);
  mkdirSync(join(folder, 'temp'));
  await outputs.add([row]);
  expect(rowsIn(/the end of (temp.*)\.$/.exec(said.at(-1))[1])).toEqual([row]);
});
