// LibreOffice itself opens the workbooks. `npm run test:office` installs it.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'csv-parse/sync';
import { afterAll, expect, test } from 'vitest';
import { addRows } from '../../src/results/result-file.js';
import { COLUMNS } from '../../src/row.js';
import { scratch, stored } from './rig.js';
import { row } from './rows.js';
import { addFormulas, nearlyFull, savedAgain } from './workbook-rig.js';

// Commas, quotes, UTF-8, cells as they are shown, and a file for each sheet.
const CSV = 'csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,true,false,false,-1';
const profile = mkdtempSync(join(tmpdir(), 'visor-office-'));
afterAll(() => rmSync(profile, { recursive: true }));

function convert(path, format) {
  const folder = dirname(scratch('out.xlsx'));
  const flags = [`-env:UserInstallation=${pathToFileURL(profile)}`, '--headless', '--convert-to', format];
  const env = { ...process.env, LC_ALL: 'C.UTF-8' };
  execFileSync('soffice', [...flags, '--outdir', folder, path], { env, stdio: 'pipe', timeout: 140_000 });
  return folder;
}

const savedInOffice = (path) => join(convert(path, 'xlsx'), 'out.xlsx');

function shown(path) {
  const folder = convert(path, CSV);
  return (sheet) => parse(readFileSync(join(folder, `out-${sheet}.csv`))) as string[][];
}

test('a workbook of the release opens after runs that fill several blocks', async () => {
  const path = scratch('out.xlsx', stored('xlsx'));
  const rows = Array.from({ length: 2000 }, () => row({ time: '2026-03-03T06:00:00.000Z', url: '=1+1' }));
  for (let run = 0; run < 3; run++) await addRows(path, rows);
  const sheet = shown(path);
  expect(sheet('Samples')).toHaveLength(6005);
  expect(sheet('Samples').at(-1)?.slice(0, 6)).toEqual(['2026-03-03 06:00:00', '=1+1', 'eu', 'n1', '1', 'TRUE']);
  expect(sheet('Summary').slice(3)).toEqual([
    ['2026-03-02', 'https://a.test/', 'São Paulo', '1', '20.3', '20.3', '0'],
    ['2026-03-03', '=1+1', 'eu', '6000', '12.5', '12.5', '0'],
  ]);
});

test.each([
  ['another program', (path) => path],
  ['LibreOffice', savedInOffice],
])("a user's formulas are fresh after each run, in a workbook that %s saved", async (_, save) => {
  const path = save(await savedAgain(addFormulas));
  for (const count of [5, 6]) {
    await addRows(path, [row()]);
    const sheet = shown(path);
    expect(sheet('Mine').map((cells) => cells.join(' ').trim())).toEqual([
      `${count} n=${count} TRUE ${count}`,
      `${count + 1} ${count + 1}`,
      `${count} ${count * 2}`,
    ]);
    expect([sheet('Named'), sheet('Apart')]).toEqual([[[`${count * 10}`]], [['2', '6']]]);
    expect(sheet('Samples')[1]?.at(-1)).toBe(`${count}`);
  }
});

test('a sheet that goes on from a full one opens, and is added to after LibreOffice saved it', async () => {
  const first = nearlyFull();
  await addRows(first, [row({ round: 2 }), row({ round: 3 })]);
  const path = savedInOffice(first);
  await addRows(path, [row({ round: 4 })]);
  const sheet = shown(path);
  const [header, ...rows] = sheet('Samples (part 2)');
  expect([header, rows.map((cells) => cells[4])]).toEqual([COLUMNS, ['3', '4']]);
  expect(sheet('Summary').map((cells) => cells[3])).toEqual(['samples', '1', '5', '1']);
});
