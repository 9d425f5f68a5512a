import { readFileSync, writeFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { addRows } from '../../src/results/result-file.js';
import { COLUMNS } from '../../src/row.js';
import { expectRefusal, scratch, stored } from './rig.js';
import { row, STORED_ROWS } from './rows.js';

async function added(extension, content, rows) {
  const path = scratch(`out.${extension}`, content);
  await addRows(path, rows);
  return readFileSync(path);
}

describe.each(['csv', 'jsonl'])('.%s', (extension) => {
  const whole = stored(extension);
  const lastLineAt = whole.lastIndexOf('\n', -2) + 1;

  test('a new or empty file becomes the stored one', async () => {
    expect(await added(extension, undefined, STORED_ROWS)).toEqual(whole);
    expect(await added(extension, '', STORED_ROWS)).toEqual(whole);
  });

  test('the stored file is added to, with or without its last line end', async () => {
    const wanted = Buffer.concat([whole, whole.subarray(lastLineAt)]);
    expect(await added(extension, whole, STORED_ROWS.slice(-1))).toEqual(wanted);
    expect(await added(extension, whole.subarray(0, -1), STORED_ROWS.slice(-1))).toEqual(wanted);
  });

  test('a torn line is dropped, and so are the zeros of a power cut', async () => {
    const path = scratch(`out.${extension}`);
    for (let end = lastLineAt; end < whole.length - 6; end += 7) {
      writeFileSync(path, Buffer.concat([whole.subarray(0, end), Buffer.alloc(end % 2 ? 0 : 100)]));
      await addRows(path, STORED_ROWS.slice(-1));
      expect(readFileSync(path, 'utf8')).toBe(whole.toString());
    }
  });

  test('a file of several megabytes is added to', async () => {
    const long = await added(extension, undefined, Array(12_000).fill(row({ region: '東京' })));
    const longer = await added(extension, long, [row({ region: 'Zürich' })]);
    expect(longer.subarray(0, long.length).equals(long)).toBe(true);
    expect(longer.subarray(long.length).toString()).toMatch(/^.*Zürich.*\n$/);
  });

  test('other columns are left alone', async () => {
    const file = (text) => scratch(`out.${extension}`, text);
    await expectRefusal(file(whole.toString().replaceAll('dnsMs', 'dns')), 'RESULT_FILE_COLUMNS', '"dnsMs"');
    const wider = whole
      .toString()
      .replace(extension === 'csv' ? '\n' : '}', extension === 'csv' ? ',quic\n' : ',"quic":1}');
    await expectRefusal(file(wider), 'RESULT_FILE_COLUMNS', '"quic" was added, by hand or by a newer Taskvisor');
    await expectRefusal(file('my notes'), 'RESULT_FILE_COLUMNS', 'another file');
  });
});

describe('a CSV that a spreadsheet saved again', () => {
  const german = (text) =>
    text
      .replaceAll(',', ';')
      .replace(/;(\d+)\.(\d+)(?=;)/g, ';$1,$2')
      .replaceAll('true', 'WAHR')
      .replaceAll('false', 'FALSCH');
  const dialects: Record<string, (text: string) => string | Buffer> = {
    'TRUE and FALSE, CRLF and a BOM': (text) =>
      `\uFEFF${text.replace(/true|false/g, (word) => word.toUpperCase()).replaceAll('\n', '\r\n')}`,
    'semicolons and decimal commas': german,
    'semicolons and decimal points': (text) => text.replaceAll(',', ';'),
    'commas and decimal commas': (text) => text.replace(/,(\d+)\.(\d+)(?=,)/g, ',"$1,$2"'),
    'a sep= line': (text) => `sep=|\n${text.replaceAll(',', '|')}`,
    'UTF-16 and tabs': (text) => Buffer.from(`\uFEFF${text.replaceAll(',', '\t')}`, 'utf16le'),
    'big-endian UTF-16': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
    'Windows-1252': (text) => Buffer.from(german(text), 'latin1'),
    'Mac Roman and CR': (text) => Buffer.from(text.replaceAll('ã', '\x8b').replaceAll('\n', '\r'), 'latin1'),
    'a stray byte': (text) => Buffer.from(Buffer.from(text).toString('latin1').replace('n1', 'n\xff'), 'latin1'),
    'empty columns': (text) => text.replaceAll('\n', ',,\n'),
  };

  test.each(Object.entries(dialects))('with %s goes on that way', async (_, save) => {
    const text = stored('csv').toString();
    const twice = text + text.slice(text.indexOf('\n') + 1);
    expect(await added('csv', save(text), STORED_ROWS)).toEqual(Buffer.from(save(twice)));
  });

  test('text that its code page may lack is escaped', async () => {
    const bytes = await added('csv', Buffer.from(stored('csv').toString(), 'latin1'), [row({ region: '東京' })]);
    expect(bytes.toString('latin1')).toContain(',\\u6771\\u4eac,');
  });

  test('a note on its last line stays', async () => {
    expect(String(await added('csv', `${stored('csv')}checked`, [row()]))).toContain('\nchecked\n2026-');
  });
});

test.each([
  ['=1+1', "'=1+1"],
  [' @SUM(A1)', "' @SUM(A1)"],
  ['-2+3', "'-2+3"],
  ['\t+1\r\n', '%09+1%0D%0A'],
  ['https://a.test/;=1+1', 'https://a.test/;%3D1+1'],
  ['https://a.test/?at=1,-2;-3', 'https://a.test/?at=1,-2;-3'],
  ['a "b", c', 'a "b", c'],
])('%j is text in a CSV', async (finalUrl, wanted) => {
  const [, fields] = parse(await added('csv', undefined, [row({ finalUrl })]));
  expect(fields?.[COLUMNS.indexOf('finalUrl')]).toBe(wanted);
});

test('each line of a .jsonl is a row', () => {
  const lines = stored('jsonl').toString().trimEnd().split('\n');
  expect(lines.map((line) => JSON.parse(line))).toEqual(STORED_ROWS);
});
