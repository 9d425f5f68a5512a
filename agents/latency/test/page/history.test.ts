import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { checkSize, historyElement, readHistory } from '../../src/page/history.js';
import { groupBy } from '../../src/summary.js';
import { planted, row, sites } from '../findings/planted.js';
import { grown, samplesIn } from './rig.js';

// Each was written by the code of its day. Not named .html, so that no formatter touches them.
const stored = (version) => readFileSync(new URL(`version-${version}.html.txt`, import.meta.url), 'utf8');
const STORED_ROWS = [row({ totalMs: 120.5 }), row({ time: '2026-03-02T06:00:00.000Z', ok: false, status: 503 })];
const textOf = (page) =>
  page
    .slice(page.indexOf('<main>'), page.indexOf('</main>'))
    .replace(/<[^>]*>/g, '')
    .replace(/\s/g, ' ');

test('a page grown run by run keeps every sample, and equals one made at once', () => {
  const rows = planted({ urls: sites(2), days: 5, noise: 0.1 }, () => ({}));
  const page = grown('', ...groupBy(rows, ({ time }) => time).values());
  expect(samplesIn(page)).toEqual(rows);
  expect(page).toBe(grown('', rows));
});

test('rows of an earlier day take their place in order', () => {
  const [early, late] = [row({ time: '2025-12-31T23:59:59.000Z' }), row()];
  expect(samplesIn(grown('', [late], [early]))).toEqual([early, late]);
});

test('a run that crosses midnight is shown whole, and changes no list', () => {
  const run = (day) =>
    planted({}, () => ({})).map((sample, at) => ({
      ...sample,
      time: new Date(Date.UTC(2026, 2, day, 23, 58, 38 + at)).toISOString(),
    }));
  const text = textOf(grown('', run(30), run(31)));
  expect(text).toContain('The run of 31 Mar 2026, 23:58 to 1 Apr 2026, 00:00 UTC · 10 URLs from 3 regions');
  expect(text).toContain('Nothing failed, in 90 samples.');
  expect(text).not.toContain('the list');
});

test('of two runs on one day, the later is shown alone, with its time', () => {
  const run = (time, fields) => planted({}, () => ({ time: `2026-03-31T${time}:00.000Z`, ...fields }));
  const page = grown('', run('06:00', { waitMs: 900 }), run('06:10', { ok: false, status: 500 }), run('06:20', {}));
  expect(textOf(page)).toMatch(/31 Mar 2026, 06:20 UTC.*each takes 100 ms.*Nothing failed, in 90 samples.*270 samples/);
});

test.each([
  ['version 1', stored(1)],
  ['version 1 with a byte order mark and CRLF', `\uFEFF${stored(1).replaceAll('\n', '\r\n')}`],
  ['version 2', stored(2)],
  ['version 2 after a formatter', stored(2).replaceAll('":"', '": "')],
])('a stored page of %s is added to, and its days count in what is told', (_, page) => {
  const added = [row({ time: '2026-03-03T06:00:00.000Z', ok: false, status: 503 })];
  expect(samplesIn(grown(page, added))).toEqual([...STORED_ROWS, ...added]);
  expect(textOf(grown(page, added))).toContain('(1 of 1 sample), since 2 Mar 2026');
  expect(grown(page, added)).toBe(grown('', STORED_ROWS, added));
  const sameDay = [row({ time: '2026-03-02T18:00:00.000Z' })];
  expect(samplesIn(grown(page, sameDay))).toEqual([...STORED_ROWS, ...sameDay]);
});

test("a run unpacks no other day's samples, and nothing of a day that is too old to draw", () => {
  const [old, recent] = readHistory(Buffer.from(grown('', [row({ time: '2024-01-01T06:00:00.000Z' })], [row()])));
  const days = [
    { ...old, packed: 'unread', cells: 'unread' },
    { ...recent, packed: 'unread' },
  ];
  const page = grown([...historyElement(days)].join(''), [row({ time: '2026-03-02T06:00:00.000Z' })]);
  expect(readHistory(Buffer.from(page)).slice(0, 2)).toEqual(days);
});

test('more samples than a page may hold are refused', () => {
  const days = Array(501).fill({ packed: 'x'.repeat(1e6), cells: '' });
  expect(() => checkSize(days.slice(1))).not.toThrow();
  expect(() => checkSize(days)).toThrow(expect.objectContaining({ code: 'RESULT_FILE_FULL' }));
});

test.each([
  ['another page', '<!doctype html><h1>Latency report</h1>', 'NOT_A_REPORT'],
  ['a newer format', stored(2).replace('data-version="2"', 'data-version="3"'), 'REPORT_TOO_NEW'],
  ['a page cut short', stored(2).slice(0, -100), 'REPORT_DAMAGED'],
  ['an earlier day that was edited', stored(1).replace('"packed":"', '"packed":"AAAA'), 'REPORT_DAMAGED'],
])('%s is refused', (_, page, code) => {
  expect(() => readHistory(Buffer.from(page))).toThrow(
    expect.objectContaining({ name: 'VisorError', code, message: expect.stringContaining('--out') }),
  );
});
