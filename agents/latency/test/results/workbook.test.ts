import { readFileSync } from 'node:fs';
import ExcelJS from 'exceljs';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { addRows } from '../../src/results/result-file.js';
import { COLUMNS } from '../../src/row.js';
import { expectRefusal, scratch, stored } from './rig.js';
import { row, STORED_ROWS } from './rows.js';

const SAMPLES_PART = 'xl/worksheets/sheet1.xml';

async function open(path) {
  const book = await new ExcelJS.Workbook().xlsx.readFile(path);
  const sheet = (name) => book.getWorksheet(name) as ExcelJS.Worksheet;
  return { book, samples: sheet('Samples'), summary: sheet('Summary') };
}

function valuesOf(sheet) {
  return sheet
    .getSheetValues()
    .slice(2)
    .map((values) => Array.from({ length: sheet.columnCount }, (_, at) => plain(values[at + 1])));
}

// LibreOffice saves a boolean as the formula TRUE() or FALSE().
function plain(value) {
  return { 'TRUE()': true, 'FALSE()': false }[value?.formula] ?? value ?? null;
}

function cellsOf(sample) {
  const date = (text) => text && new Date(text);
  return COLUMNS.map((column) => (['time', 'certExpires'].includes(column) ? date(sample[column]) : sample[column]));
}

/** The stored workbook, after another program changed and saved it. */
async function savedAgain(change) {
  const path = scratch('out.xlsx', stored('xlsx'));
  const opened = await open(path);
  change(opened);
  await opened.book.xlsx.writeFile(path);
  return path;
}

function withPart(name, change) {
  const parts = unzipSync(stored('xlsx'));
  return scratch('out.xlsx', zipSync({ ...parts, [name]: strToU8(change(strFromU8(parts[name] as Uint8Array))) }));
}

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
    mine.addRow(['Worst', { formula: 'MAX(Samples!Q:Q)', result: 1 }]).font = { bold: true };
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
  const newer = await savedAgain(({ book }) => Object.assign(book, { keywords: book.keywords.replace('-1', '-2') }));
  await expectRefusal(newer, 'RESULT_FILE_NEWER', 'format 2');
  const renamed = await savedAgain(({ samples }) => Object.assign(samples, { name: 'Budget' }));
  await expectRefusal(renamed, 'RESULT_FILE_COLUMNS', 'no sheet "Samples"');
  await expectRefusal(scratch('out.xlsx', stored('xlsx').subarray(0, 900)), 'RESULT_FILE_UNREADABLE', 'not a workbook');
  await expectRefusal(
    withPart(SAMPLES_PART, (xml) => xml.slice(0, -30)),
    'RESULT_FILE_UNREADABLE',
    'sheet1.xml',
  );
});

test("a sheet fills up to Excel's last row, and no further", async () => {
  const path = withPart(SAMPLES_PART, (xml) => xml.replace(/( r="[A-Z]?)5"/g, (_, start) => `${start}1048575"`));
  await addRows(path, [row()]);
  await expectRefusal(path, 'RESULT_FILE_FULL', '1048576 rows');
});
