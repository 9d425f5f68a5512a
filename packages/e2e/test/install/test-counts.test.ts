import { join } from 'node:path';
import { expect, test } from 'vitest';
import { attempt, checkout, scratchFolder, writeFiles } from './checkout.js';

const GOOD = "test('a', () => {}); test('b', () => {});";

test.each([
  [{ 'a.test.js': GOOD }, true, '2 passed, 0 failed'],
  [
    { 'a.test.js': `${GOOD} test('c', () => { throw 1; }); test.skip('d', () => {});`, 'b.test.js': 'const = 1' },
    false,
    '2 passed, 2 failed, 1 skipped',
  ],
  [{}, false, '0 passed, 0 failed'],
])("CI's last line counts what vitest ran: case %#", async (files, ok, line) => {
  using folder = scratchFolder();
  writeFiles(folder.path, files);
  const vitest = join(checkout, 'node_modules/.bin/vitest');
  await attempt(folder.path, [vitest, 'run', '--globals', '--reporter=json', '--outputFile.json=report.json']);
  const counts = await attempt(folder.path, [
    process.execPath,
    join(checkout, 'scripts/test-counts.mjs'),
    'report.json',
  ]);
  expect(counts).toMatchObject({ ok, stdout: `${line}\n` });
});

test("CI's last line adds up its runs, and one with no report is a failure", async () => {
  using folder = scratchFolder();
  const report = JSON.stringify({ testResults: [{ status: 'passed', assertionResults: [{ status: 'passed' }] }] });
  writeFiles(folder.path, { 'a.json': report, 'b.json': report });
  const script = join(checkout, 'scripts/test-counts.mjs');
  const counts = await attempt(folder.path, [process.execPath, script, 'a.json', 'b.json', 'missing.json']);
  expect(counts).toMatchObject({ ok: false, stdout: '2 passed, 1 failed\n' });
});
