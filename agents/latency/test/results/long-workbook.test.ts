// Sheets of 12 rows, in blocks of a few, stand in for years of samples.
import { readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { expect, test, vi } from 'vitest';
import { addRows, checkResultFile } from '../../src/results/result-file.js';
import { readRows } from '../../src/results/xlsx/row-reader.js';
import { groupBy, summarize } from '../../src/summary.js';
import { scratch } from './rig.js';
import { row } from './rows.js';
import { cellsOf, open, valuesOf } from './workbook-rig.js';

vi.mock('../../src/results/xlsx/limits.js', () => ({ MAX_SHEET_ROWS: 12, BLOCK_BYTES: 1000 }));
vi.mock('../../src/results/xlsx/row-reader.js', { spy: true });

const on = (day, changes = {}) => row({ time: new Date(Date.UTC(2026, 2, day, 6)).toISOString(), ...changes });
const days = (count) => Array.from({ length: count }, (_, at) => on(at + 1));

async function tableOf(path, name) {
  const sheets = (await open(path)).book.worksheets.filter((sheet) => sheet.name.startsWith(name));
  for (const sheet of sheets) expect(sheet.rowCount).toBeLessThanOrEqual(12);
  return sheets.flatMap(valuesOf);
}

function summaryOf(rows) {
  const groups = groupBy<ReturnType<typeof row>>(
    rows,
    ({ time, url, region }) => `${time.slice(0, 10)} ${url} ${region}`,
  );
  return [...groups.keys()].sort().map((key) => {
    const [day, url, region] = key.split(' ');
    const { samples, medianMs, p95Ms, failures } = summarize(groups.get(key) ?? []);
    return [new Date(day as string), url, region, samples, medianMs, p95Ms, failures];
  });
}

async function edit(path, change) {
  const opened = await open(path);
  change(opened);
  await opened.book.xlsx.writeFile(path);
}

test('runs of any days, with saves between them, leave every sample and the summary of all', async () => {
  const sample = fc
    .record({
      day: fc.integer({ min: 1, max: 5 }),
      url: fc.constantFrom('https://a.test/?a&b', 'https://b.test/東京'),
      region: fc.constantFrom('eu', 'us'),
      ok: fc.boolean(),
      totalMs: fc.nat(99),
    })
    .map(({ day, ...changes }) => on(day, changes));
  const then = fc.constantFrom('nothing', 'nothing', 'nothing', 'repack', 'save');
  const run = fc.record({ rows: fc.array(sample, { minLength: 1, maxLength: 10 }), after: then });
  const property = fc.asyncProperty(fc.array(run, { minLength: 3, maxLength: 6 }), async (runs) => {
    const path = scratch('out.xlsx');
    for (const { rows, after } of runs) {
      await addRows(path, rows);
      if (after === 'repack') writeFileSync(path, zipSync(unzipSync(readFileSync(path))));
      if (after === 'save') await edit(path, () => {});
    }
    const all = runs.flatMap(({ rows }) => rows);
    expect(await tableOf(path, 'Samples')).toEqual(all.map(cellsOf));
    expect(await tableOf(path, 'Summary')).toEqual(summaryOf(all));
  });
  await fc.assert(property, { numRuns: 8 });
});

test('a run reads only the rows near its own days, and the check reads none', async () => {
  const path = scratch('out.xlsx');
  await addRows(path, days(30));
  vi.mocked(readRows).mockClear();
  await checkResultFile(path);
  expect(readRows).not.toHaveBeenCalled();
  await addRows(path, [on(30)]);
  const read = vi.mocked(readRows).mock.calls.flatMap(([xml]) => xml.match(/<row /g) ?? []);
  expect(read.length).toBeLessThan(8);
  expect(await tableOf(path, 'Summary')).toEqual(summaryOf([...days(30), on(30)]));
});

test('the summary shrinks with the samples, and grows into its old sheets again', async () => {
  const path = scratch('out.xlsx');
  await addRows(path, days(25));
  await edit(path, ({ book }) => {
    for (const name of ['Samples (part 2)', 'Samples (part 3)']) book.removeWorksheet(name);
  });
  await addRows(path, [on(1)]);
  expect(await tableOf(path, 'Summary')).toEqual(summaryOf([...days(11), on(1)]));
  await addRows(path, [on(40)]);
  const { book } = await open(path);
  const rowsIn = (name) => book.getWorksheet(name)?.rowCount;
  expect(['Samples (part 2)', 'Summary (part 2)', 'Summary (part 3)'].map(rowsIn)).toEqual([3, 2, 1]);
});

test("a user's copy of a sheet is the user's own", async () => {
  const path = scratch('out.xlsx');
  await addRows(path, days(2));
  const names = ['Samples (2)', 'Samples 2', 'Samples_2', 'Summary 2'];
  await edit(path, ({ book }) => names.map((name) => book.addWorksheet(name).addRow(['mine'])));
  await addRows(path, days(12));
  const { book } = await open(path);
  for (const name of names) expect(book.getWorksheet(name)?.getSheetValues().flat(2)).toEqual(['mine']);
});

test('a run does not read again what its check has read, unless that was saved since', async () => {
  const path = scratch('out.xlsx');
  await addRows(path, days(3));
  await edit(path, () => {});
  await checkResultFile(path);
  await edit(path, ({ samples }) => Object.assign(samples.getCell('Q2'), { value: 7 }));
  await addRows(path, [on(4)]);
  const expected = [on(1, { totalMs: 7 }), ...days(5).slice(1)];
  expect(await tableOf(path, 'Summary')).toEqual(summaryOf(expected.slice(0, 4)));

  await edit(path, () => {});
  await checkResultFile(path);
  vi.mocked(readRows).mockClear();
  await addRows(path, [on(5)]);
  expect(readRows).not.toHaveBeenCalled();
  expect(await tableOf(path, 'Summary')).toEqual(summaryOf(expected));
});
