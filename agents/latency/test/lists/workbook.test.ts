import ExcelJS from 'exceljs';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { readAs, reading, refusal, withSheet } from './rig.js';

async function workbook(sheets: Record<string, unknown[][]>) {
  const book = new ExcelJS.Workbook();
  for (const [name, rows] of Object.entries(sheets)) {
    book.addWorksheet(name, { state: name === 'Hidden' ? 'hidden' : 'visible' }).addRows(rows);
  }
  return Buffer.from(await book.xlsx.writeBuffer());
}

test('text, rich text, links and formulas all give URLs', async () => {
  const rows = [
    ['Our sites'],
    [],
    ['Name', null, 'URL'],
    ['plain', null, ' a.test '],
    ['rich', null, { richText: [{ text: 'https://b' }, { text: '.test', font: { bold: true } }] }],
    ['link', null, { text: 'Shop', hyperlink: 'https://c.test/' }],
    ['retyped', null, { text: 'd.test', hyperlink: 'https://old.test/' }],
    ['formula', null, { formula: 'HYPERLINK("https://e.test/","Go")', result: 'Go' }],
    ['f', null, { formula: 'HYPERLINK("https://"&A9&".test")' }],
    ['error', null, { error: '#N/A' }],
  ];
  expect(await readAs('a.xlsx', await workbook({ Sites: rows }))).toEqual({
    urls: [...'abcdef'].map((host) => `https://${host}.test/`),
    warnings: [
      expect.stringMatching(/row 7: .*"d.test".*old.test.*the text was read/),
      'a.xlsx, row 10: skipped, "#N/A" is not a URL.',
    ],
  });
});

test('a formula that was filled down gives a URL for each row', async () => {
  const book = new ExcelJS.Workbook();
  const sheet = book.addWorksheet('Pages');
  const pages = ['cart', 'help', 'jobs', 'news', 'shop'];
  sheet.addRows([['Page', 'Open', 'https://'], ...pages.map((page) => [page])]);
  sheet.fillFormula('B2:B6', 'HYPERLINK($C$1&"a.test/"&A2,"Go")', () => 'Go');
  const bytes = Buffer.from(await book.xlsx.writeBuffer());
  expect(await readAs('a.xlsx', bytes)).toEqual(reading(pages.map((page) => `https://a.test/${page}`)));
});

test('a link beats a label that looks like a domain', async () => {
  const rows = [
    [{ text: 'Acme.test', hyperlink: 'https://partner.test/acme' }],
    [{ text: 'b.test', hyperlink: 'https://blog.b.test/My Post' }],
    [{ text: 'www.c.test', hyperlink: 'http://www.c.test/' }],
    [{ formula: 'HYPERLINK(CONCATENATE("https://d.test/","x"),"D.test")', result: 'D.test' }],
  ];
  expect(await readAs('a.xlsx', await workbook({ Sites: rows }))).toEqual(
    reading(
      ['https://partner.test/acme', 'https://blog.b.test/My%20Post', 'https://www.c.test/', 'https://d.test/x'],
      /row 1: .*the link was read \(likewise rows 2, 4\)/,
    ),
  );
});

test('a link that cannot be worked out is told of', async () => {
  const rows = [['a.test'], [{ formula: 'HYPERLINK(VLOOKUP(1,D:E,2),"B.test")', result: 'B.test' }]];
  expect((await readAs('a.xlsx', await workbook({ Sites: rows }))).warnings).toEqual([
    expect.stringMatching(/row 2: the link of "B.test" was not read/),
  ]);
});

test('a name may start with "#", and a formula may lack its value', async () => {
  const rows = [
    ['Name', 'URL'],
    ['#news', 'a.test'],
    ['b', { formula: '"https://"&A3&".test"' }],
  ];
  expect(await readAs('a.xlsx', await workbook({ Sites: rows }))).toEqual(
    reading(['https://a.test/', 'https://b.test/']),
  );
});

test('inline strings need no cell references', async () => {
  const row =
    '<x:row><x:c t="inlineStr"><x:is><x:t>a.test_x000D_</x:t><x:rPh><x:t>e</x:t></x:rPh></x:is></x:c></x:row>';
  const bytes = withSheet(Buffer.from(`<x:worksheet>${row}</x:worksheet>`));
  expect(await readAs('a.xlsx', bytes)).toEqual({ urls: ['https://a.test/'], warnings: [] });
});

test('every visible sheet with URLs is read', async () => {
  const bytes = await workbook({
    Notes: [['Sites'], ['Ask first']],
    One: [['a.test']],
    Hidden: [['x.test']],
    Two: [['b.test']],
  });
  expect(await readAs('a.xlsx', bytes)).toEqual({
    urls: ['https://a.test/', 'https://b.test/'],
    warnings: [expect.stringContaining('sheet "Two"')],
  });
});

test('--column settles an ambiguous sheet, and skips a sheet that lacks it', async () => {
  const bytes = await workbook({
    Notes: [['By', 'Ann']],
    Sites: [
      ['Old', 'New'],
      ['a.test', 'b.test'],
    ],
  });
  await expect(readAs('a.xlsx', bytes)).rejects.toMatchObject(refusal('AMBIGUOUS_COLUMN', /"Sites".*--column/));
  expect((await readAs('a.xlsx', bytes, 'New')).urls).toEqual(['https://b.test/']);
  await expect(readAs('a.xlsx', bytes, 'Next')).rejects.toMatchObject({ code: 'NO_SUCH_COLUMN' });
});

test('a cut-off workbook and another kind of zip are refused', async () => {
  for (const bytes of [(await workbook({ One: [['a.test']] })).subarray(0, 900), zipSync({ a: Buffer.from('a') })]) {
    await expect(readAs('a.xlsx', bytes)).rejects.toMatchObject({ code: 'LIST_UNREADABLE' });
  }
});

test('a zip bomb is refused, even if it understates its size', async () => {
  const size = 101 * 2 ** 20;
  const bomb = withSheet(Buffer.alloc(size));
  await expect(readAs('a.xlsx', bomb)).rejects.toMatchObject({ code: 'LIST_TOO_LARGE' });
  const declared = Buffer.from(Uint32Array.of(size).buffer);
  for (const at of [bomb.indexOf(declared), bomb.lastIndexOf(declared)]) bomb.writeUInt32LE(100, at);
  await expect(readAs('a.xlsx', bomb)).rejects.toMatchObject({ code: 'LIST_TOO_LARGE' });
}, 60_000);
