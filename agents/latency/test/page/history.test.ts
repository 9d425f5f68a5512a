import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readHistory, rowsOf } from '../../src/page/history.js';
import { addToPage } from '../../src/page/page.js';
import { madeUpRows, row } from './made-up-rows.js';

// Not named .html, so that no formatter touches it.
const VERSION_1 = readFileSync(new URL('version-1.html.txt', import.meta.url), 'utf8');
const samplesIn = (page) => readHistory(page).flatMap(rowsOf);

test('a page grown run by run keeps every sample, and equals one made at once', () => {
  const rows = madeUpRows(3);
  let page;
  for (let start = 0; start < rows.length; start += 70) page = addToPage(page, rows.slice(start, start + 70));
  expect(samplesIn(page)).toEqual(rows);
  expect(page).toBe(addToPage(undefined, rows));
  expect(addToPage(page, [])).toBe(page);
});

test('rows of an earlier day take their place in order', () => {
  const [early, late] = [row({ time: '2025-12-31T23:59:59.000Z' }), row()];
  expect(samplesIn(addToPage(addToPage(undefined, [late]), [early]))).toEqual([early, late]);
});

test.each([
  ['as it was written', VERSION_1],
  ['with a byte order mark and CRLF', `\uFEFF${VERSION_1.replaceAll('\n', '\r\n')}`],
])('a stored version-1 page is added to, %s', (_, stored) => {
  const added = [row({ time: '2026-03-02T18:00:00.000Z' }), row({ time: '2026-03-03T06:00:00.000Z' })];
  expect(samplesIn(addToPage(stored, added))).toEqual([
    row({ totalMs: 120.5 }),
    row({ time: '2026-03-02T06:00:00.000Z', ok: false, status: 503 }),
    ...added,
  ]);
});

test('an empty file, or a page with no samples, is added to', () => {
  for (const empty of ['', addToPage(undefined, [])]) expect(samplesIn(addToPage(empty, [row()]))).toEqual([row()]);
});

test.each([
  ['another page', '<!doctype html><h1>Latency report</h1>', 'NOT_A_REPORT'],
  ['a newer format', VERSION_1.replace('data-version="1"', 'data-version="2"'), 'REPORT_TOO_NEW'],
  ['a page cut short', VERSION_1.slice(0, -100), 'REPORT_DAMAGED'],
  ['an earlier day that was edited', VERSION_1.replace('"packed":"', '"packed":"AAAA'), 'REPORT_DAMAGED'],
])('%s is refused, even with no rows to add', (_, page, code) => {
  expect(() => addToPage(page, [])).toThrow(
    expect.objectContaining({ name: 'VisorError', code, message: expect.stringContaining('--out') }),
  );
});
