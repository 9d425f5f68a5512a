import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { odsCell as cell, ods, odsXml, readAs, reading, refusal, odsRow as row, odsTable as table } from './rig.js';

const GAP = '<table:table-cell table:number-columns-repeated="2"/>';
const rows = (count) => `table:number-rows-repeated="${count}"`;

test('text, runs, links and formulas all give URLs, zipped or flat', async () => {
  const remark = '<office:annotation><text:p>Was https://old.test/</text:p></office:annotation>';
  const sheets =
    table([
      row(cell('Name') + GAP + cell('URL')),
      row(cell('x', 'table:number-columns-repeated="3"') + cell('https://<text:span>a</text:span>.test<text:s/>')),
      row(GAP, rows(5)),
      row(`${cell('link')}${GAP}${cell('Our <text:a xlink:href="https://b.test/">shop</text:a>')}`, rows(2)),
      row(cell('c') + GAP + cell('Go', `table:formula='of:=HYPERLINK("https://"&amp;[.A10]&amp;".test";"Go")'`)),
      row(
        `${cell('merged')}<table:covered-table-cell/><table:covered-table-cell/><table:table-cell>${remark}<text:p>d.test</text:p></table:table-cell>`,
      ),
      row(cell('bad') + GAP + cell('tbd')),
      row('<table:table-cell table:number-columns-repeated="16384"/>', rows(1_048_000)),
    ]) + table([row(cell('hidden.test'))], 'table:style-name="off"');
  const urls = [...'abcd'].map((host) => `https://${host}.test/`);
  for (const content of [ods(sheets), odsXml(sheets, 'document')]) {
    expect(await readAs('a', content)).toEqual(reading(urls, /^a, row 12: skipped, "tbd"/));
    expect((await readAs('a', content, 'D')).urls).toEqual(urls);
  }
});

test('a cell with two links is reported', async () => {
  const links = '<text:a xlink:href="https://b.test/">B</text:a><text:a xlink:href="https://c.test/">C</text:a>';
  const bytes = ods(table([row(cell('a.test')), row(cell(links))]));
  expect(await readAs('a.ods', bytes)).toEqual(reading(['https://a.test/'], /row 2: skipped/));
});

test('repeats are bounded, over all sheets', async () => {
  const wide = row(cell('x', 'table:number-columns-repeated="99999999999"'));
  const long = table([row(cell('x'), rows(400_000))]);
  for (const sheets of [table([wide]), long.repeat(1000)]) {
    await expect(readAs('a.ods', ods(sheets))).rejects.toMatchObject({ code: 'LIST_TOO_LARGE' });
  }
}, 60_000);

test('a password, and a document that is no spreadsheet, are named', async () => {
  const locked = zipSync({ 'META-INF/manifest.xml': Buffer.from('<m><manifest:encryption-data/></m>') });
  await expect(readAs('a.ods', locked)).rejects.toMatchObject(refusal('LIST_UNREADABLE', /password/));
  const letter = zipSync({ 'content.xml': Buffer.from('<office:document-content/>') });
  await expect(readAs('a.odt', letter)).rejects.toMatchObject(refusal('LIST_UNREADABLE', /no spreadsheet/));
});
