import { readFileSync, writeFileSync } from 'node:fs';
import { strFromU8, unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { addRows } from '../../src/results/result-file.js';
import { expectRefusal, scratch, stored } from './rig.js';
import { row, STORED_ROWS } from './rows.js';
import {
  addFormulas,
  cellsOf,
  nearlyFull,
  open,
  openFull,
  partOf,
  SAMPLES_PART,
  savedAgain,
  valuesOf,
  withPart,
} from './workbook-rig.js';

async function expectAddedTo(path) {
  const more = row({ totalMs: 20 });
  const { views } = (await open(path)).samples;
  await addRows(path, [more]);
  const { samples, summary } = await open(path);
  expect(valuesOf(samples)).toEqual([...STORED_ROWS, more].map(cellsOf));
  expect(valuesOf(summary)).toEqual([
    [new Date('2026-03-01'), 'https://a.test/', 'eu', 1, 12.5, 12.5, 0],
    [new Date('2026-03-02'), 'https://a.test/', 'eu', 3, 15, 19.5, 1],
    [new Date('2026-03-02'), 'https://a.test/', 'São Paulo', 1, 20.25, 20.25, 0],
  ]);
  expect([samples.autoFilter, summary.autoFilter]).toEqual(['A1:W6', 'A1:G4']);
  expect(samples.views).toEqual(views);
  expect(samples.getColumn(2).width).toBe(44);
}

test('a new workbook has typed samples and a summary by UTC day', async () => {
  const path = scratch('out.xlsx');
  await addRows(path, STORED_ROWS);
  await expectAddedTo(path);
  const { samples, summary } = await open(path);
  for (const { views } of [samples, summary]) expect(views).toMatchObject([{ state: 'frozen', ySplit: 1 }]);
});

test('the stored workbook is added to', () => expectAddedTo(scratch('out.xlsx', stored('xlsx'))));

test('a workbook that LibreOffice saved again is added to', () =>
  expectAddedTo(scratch('out.xlsx', readFileSync(new URL('stored/libreoffice.xlsx', import.meta.url)))));

test("a user's sheet, picture and styles keep every byte", async () => {
  const path = await savedAgain(({ book, samples, summary }) => {
    samples.getCell('B1').font = { italic: true };
    const mine = book.addWorksheet('Mine');
    mine.addRow(['Worst', { formula: 'LEN(A1)', result: 5 }]).font = { bold: true };
    summary.addImage(book.addImage({ base64: 'AAAA', extension: 'png' }), 'J2:L8');
  });
  const before = unzipSync(readFileSync(path));
  await expectAddedTo(path);
  const after = unzipSync(readFileSync(path));
  expect(Object.keys(after)).toEqual(Object.keys(before));
  const changed = Object.keys(before).filter((name) => Buffer.compare(before[name] as Buffer, after[name] as Buffer));
  expect(changed.sort()).toEqual(['xl/workbook.xml', SAMPLES_PART, 'xl/worksheets/sheet2.xml']);
  expect(strFromU8(after['xl/workbook.xml'] as Uint8Array)).toContain('fullCalcOnLoad="1"');
  expect((await open(path)).summary.getImages()).toHaveLength(1);
});

test('dates that count from 1904 stay right', async () =>
  expectAddedTo(await savedAgain(({ book }) => Object.assign(book.properties, { date1904: true }))));

test('empty rows at the end leave no gap', () =>
  expectAddedTo(
    withPart(SAMPLES_PART, (xml) =>
      xml.replace('</sheetData>', '<row r="6"><c r="A6" s="1"/></row><row r="1048576"/>$&'),
    ),
  ));

test('a date is a date in a column that lost its style', async () => {
  const path = await savedAgain(({ samples }) => {
    samples.getColumn('U').style = {};
    for (const number of [2, 3, 4, 5]) Object.assign(samples.getCell(`U${number}`), { value: null, style: {} });
  });
  await addRows(path, [row()]);
  expect(valuesOf((await open(path)).samples).at(-1)).toEqual(cellsOf(row()));
});

test('a region is one region however its accents are composed', async () => {
  const path = scratch('out.xlsx', stored('xlsx'));
  await addRows(path, [row({ region: 'São Paulo'.normalize('NFD') })]);
  expect(valuesOf((await open(path)).summary).map((values) => values[3])).toEqual([1, 2, 2]);
});

test('text stays text', async () => {
  const path = scratch('out.xlsx');
  const urls = ['=1+1', '</t></is><f>1</f>&amp;', ' $& 😀 '];
  await addRows(
    path,
    urls.map((url) => row({ url, node: '\0\ud800_x0041_' })),
  );
  await addRows(path, [row({ url: '=1+1' })]);
  const { samples, summary } = await open(path);
  expect(samples.getColumn(2).values.slice(2)).toEqual([...urls, '=1+1']);
  expect(valuesOf(summary).find((values) => values[1] === '=1+1')[3]).toBe(2);
  expect(strFromU8(unzipSync(readFileSync(path))[SAMPLES_PART] as Uint8Array)).toContain('_x0000__xD800__x005F_x0041_');
});

test.each([
  ['Samples', 'X1', 'notes', 'RESULT_FILE_COLUMNS', '"notes" was added'],
  ['Samples', 'A6', 'Total', 'RESULT_FILE_EDITED', 'In row 6 of its sheet "Samples", time is not a date'],
  ['Summary', 'J3', 'slow!', 'RESULT_FILE_EDITED', 'Row 3 of its sheet "Summary"'],
  ['Summary', 'E2', { formula: '1+1', result: 2 }, 'RESULT_FILE_EDITED', 'Row 2 of its sheet "Summary"'],
])('an edit of %s!%s is refused, not lost', async (sheet, cell, value, code, words) => {
  const path = await savedAgain(({ book }) => Object.assign(book.getWorksheet(sheet).getCell(cell), { value }));
  await expectRefusal(path, code, words);
});

test('a newer, foreign or broken workbook is left alone', async () => {
  const newer = await savedAgain(({ book }) => Object.assign(book, { keywords: book.keywords.replace('-1', '-3') }));
  await expectRefusal(newer, 'RESULT_FILE_NEWER', 'format 3');
  const renamed = await savedAgain(({ samples }) => Object.assign(samples, { name: 'Budget' }));
  await expectRefusal(renamed, 'RESULT_FILE_COLUMNS', 'no sheet "Samples"');
  await expectRefusal(scratch('out.xlsx', stored('xlsx').subarray(0, 900)), 'RESULT_FILE_UNREADABLE', 'not a workbook');
  await expectRefusal(
    withPart(SAMPLES_PART, (xml) => xml.slice(0, -30)),
    'RESULT_FILE_UNREADABLE',
    'sheet1.xml',
  );
});

test('a workbook with a flipped bit among its rows is left alone', async () => {
  const path = scratch('out.xlsx');
  await addRows(path, STORED_ROWS);
  const bytes = readFileSync(path);
  const at = bytes.indexOf('xl/worksheets/sheet2.xml') - 200;
  bytes.writeUInt8(bytes.readUInt8(at) ^ 1, at);
  writeFileSync(path, bytes);
  await expectRefusal(path, 'RESULT_FILE_UNREADABLE', 'sheet1.xml');
});

test.each([
  ['indented', (xml) => xml.replace(/<(row|c|v|is)\b/g, '\n  $&')],
  ['with no numbers on rows and cells', (xml) => xml.replace(/<row r="\d+"/g, '<row').replace(/ r="[A-F]\d+"/g, '')],
  ['with attributes in another order', (xml) => xml.replace(/<c (r="\w+") (t="\w+")/g, '<c $2 $1')],
  ['with character references', (xml) => xml.replaceAll('ã', '&#227;').replaceAll('>eu<', '><![CDATA[eu]]><')],
])('a sheet that is written %s is added to', async (_, change) => {
  const path = withPart(SAMPLES_PART, change);
  const rowsBefore = /<sheetData>.*(?=<\/sheetData>)/s.exec(partOf(path, SAMPLES_PART))?.[0];
  await addRows(path, [row({ totalMs: 20 })]);
  await addRows(path, [row({ region: 'São Paulo', totalMs: 21.25 })]);
  expect(partOf(path, SAMPLES_PART)).toContain(`${rowsBefore}<row r="6">`);
  // ExcelJS cannot read all of these.
  const summary = partOf(path, 'xl/worksheets/sheet2.xml').split('<row').slice(2);
  expect(summary.map((xml) => xml.match(/(?<=<[tv]>)[^<]+/g)?.slice(2))).toEqual([
    ['eu', '1', '12.5', '12.5', '0'],
    ['eu', '3', '15', '19.5', '1'],
    ['São Paulo', '2', '20.75', '21.2', '0'],
  ]);
});

test("a region that did not measure is no site's failure", async () => {
  const failed = { ok: false, status: null, totalMs: null, errorPhase: null };
  const rows = [
    row(),
    row({ ...failed, error: 'NODE_DOWN' }),
    row({ ...failed, error: 'TIMEOUT', errorPhase: 'wait' }),
    row({ ...failed, error: 'REGION_DOWN', region: 'us', node: null }),
  ];
  const path = scratch('out.xlsx');
  // The second run reads the rows of the first from the sheet.
  await addRows(path, rows);
  await addRows(path, rows);
  expect(valuesOf((await open(path)).summary).map((values) => values.slice(2))).toEqual([
    ['eu', 4, 12.5, 12.5, 2],
    ['us', 0, null, null, 0],
  ]);
});

test("a user's formulas stay, and lose each result that the new rows may change", async () => {
  const path = await savedAgain(addFormulas);
  await addRows(path, [row()]);
  const { book } = await open(path);
  const formulas: unknown[] = [];
  for (const sheet of book.worksheets) {
    sheet.eachRow((cells) => cells.eachCell(({ formula, result }) => formula && formulas.push([formula, result])));
  }
  const dependent = ['COUNT(A:A)', 'COUNT(Samples!A:A)', '"n="&A1', 'A1>4', 'SUM(Summary!D:D)'];
  dependent.push('COUNTA(Samples!A:A)', 'COUNTA(Samples!A:A)', 'COUNT(Samples!A:A)*{1,2}', 'Größe*10');
  expect(formulas).toEqual([...dependent.map((formula) => [formula, undefined]), ['A1*3', 6]]);
});

test("a sheet fills up to Excel's last row, and goes on in a new one", async () => {
  const path = nearlyFull();
  const said: string[] = [];
  const add = (rounds) =>
    addRows(
      path,
      rounds.map((round) => row({ round })),
      (message) => said.push(message),
    );
  await add([2]);
  expect([said, partOf(path, 'docProps/core.xml')]).toEqual([[], expect.stringContaining('taskvisor-latency-1')]);
  await add([3, 4]);
  await add([5]);
  expect(said).toEqual([expect.stringContaining('"Samples" is full, and goes on in "Samples (part 2)"')]);
  const { book, samples, summary } = await openFull(path);
  const next = book.getWorksheet('Samples (part 2)');
  expect([samples.rowCount, samples.getCell('E76').value]).toEqual([76, 2]);
  expect(partOf(path, SAMPLES_PART)).toContain('<row r="1048576">');
  expect(valuesOf(next)).toEqual([3, 4, 5].map((round) => cellsOf(row({ round }))));
  expect([next?.autoFilter, next?.views, next?.getColumn(2).width]).toEqual(['A1:W4', samples.views, 44]);
  expect(next?.getCell('A1').font.bold).toBe(true);
  expect(valuesOf(summary).map((values) => values[3])).toEqual([1, 6, 1]);
  expect(book.keywords).toBe('taskvisor-latency-2');
});

test('the stored workbook of format 2 is added to', async () => {
  const path = scratch('out.xlsx', readFileSync(new URL('stored/version-2.xlsx', import.meta.url)));
  await addRows(path, [row({ round: 4 })]);
  const { book, summary } = await openFull(path);
  expect(valuesOf(book.getWorksheet('Samples (part 2)'))).toEqual([3, 4].map((round) => cellsOf(row({ round }))));
  expect(valuesOf(summary).map((values) => values[3])).toEqual([1, 5, 1]);
});

test('what a user saves while a run writes is kept', async () => {
  const saved = readFileSync(await savedAgain(({ book }) => book.addWorksheet('Mine').addRow(['kept'])));
  const path = scratch('out.xlsx', stored('xlsx'));
  let saves = 0;
  // The run reads the row's time once it has read the workbook.
  const time = () => {
    if (saves++ === 0) writeFileSync(path, saved);
    return row().time;
  };
  await addRows(path, [Object.defineProperty(row(), 'time', { get: time })]);
  const { book, samples } = await open(path);
  expect(book.getWorksheet('Mine')?.getCell('A1').value).toBe('kept');
  expect(valuesOf(samples)).toEqual([...STORED_ROWS, row()].map(cellsOf));
});
