import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { launchBrowser } from '@taskvisor/testkit';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { readHistory, rowsOf } from '../../src/page/history.js';
import { addToPage } from '../../src/page/page.js';
import { madeUpRows, row } from './made-up-rows.js';

const YESTERDAY = '2026-02-28T06:00:00.000Z';
const folder = mkdtempSync(join(tmpdir(), 'visor-page-'));
let browser;

beforeAll(async () => {
  browser = await launchBrowser();
});

afterAll(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

/** Every page must load nothing beside itself, and give the browser nothing to complain of. */
async function open(rows, options = {}) {
  const file = join(folder, 'report.html');
  writeFileSync(file, addToPage(undefined, rows));
  const page = await browser.newPage(options);
  onTestFinished(() => page.close());
  const events = [];
  page.on('request', (request) => events.push(request.url()));
  page.on('console', (message) => events.push(message.text()));
  await page.goto(pathToFileURL(file).href);
  expect(events).toEqual([pathToFileURL(file).href]);
  expect(await page.locator('main').innerHTML()).not.toMatch(/NaN|undefined|Infinity|null/);
  return page;
}

const texts = async (page, selector) =>
  (await page.locator(selector).allTextContents()).map((text) => text.replace(/\s+/g, ' ').trim());
const sidewaysPx = (page) => page.evaluate(() => document.documentElement.scrollWidth - window.innerWidth);

test('with scripts off, it shows the latest day: medians, failures beside them, down regions and causes', async () => {
  const other = 'https://example.com/other';
  const page = await open(
    [
      row({ time: YESTERDAY, totalMs: 100 }),
      ...[110, 120, 900].map((totalMs) => row({ totalMs })),
      row({ ok: false, status: null, totalMs: 30_000, error: 'TIMEOUT', errorPhase: 'wait' }),
      row({ region: 'us', totalMs: 1700 }),
      row({ region: 'ap', ok: false, node: null, totalMs: null, error: 'REGION_DOWN' }),
      ...[1, 2].map((round) => row({ url: other, round, ok: false, status: 503 })),
    ],
    { javaScriptEnabled: false },
  );
  expect(await texts(page, 'h1 + p')).toEqual(['1 Mar 2026 · 2 URLs from 3 regions · down: ap']);
  expect(await texts(page, '.value')).toEqual(['510 ms', '1,580 ms', '50%', 'us']);
  expect(await texts(page, '#heat-map tr > *')).toEqual([
    ...['URL', 'ap down', 'eu', 'us'],
    ...['example.com', 'down', '120 1 failed', '1,700'],
    ...['example.com/other', '–', '2 failed', '–'],
    ...['All URLs', 'down', '120 3 failed', '1,700'],
  ]);
  expect(await texts(page, 'tbody .heat2, tbody .heat6')).toEqual(['120 1 failed', '1,700']);
  expect(await texts(page, '#causes tbody tr')).toEqual([
    'HTTP 503 the server answered with an error 2example.com/othereu',
    'TIMEOUT while waiting for the server 1example.comeu',
    'REGION_DOWN not measured: says nothing of the site 1example.comap',
  ]);
});

test('a slow URL that fails does not make the day look faster', async () => {
  const slow = { url: 'https://example.com/slow', totalMs: 900 };
  const page = await open([
    row({ time: YESTERDAY }),
    row({ time: YESTERDAY, ...slow }),
    row({ totalMs: 110 }),
    row({ ...slow, ok: false, status: 500 }),
  ]);
  expect(await texts(page, 'dd')).toContain('a typical URL is 10% slower than on 28 Feb 2026');
});

test('phases are stacked end to end, to scale, and one slow sample does not skew them', async () => {
  const usual = row({ connectMs: 25, waitMs: 75 });
  const page = await open([usual, usual, row({ dnsMs: 5000, waitMs: 75, totalMs: 5075 })]);
  const bar = page.locator('#phases svg').first();
  expect(await texts(bar, 'title')).toEqual(['Connect 25 ms', 'Wait for the server 75 ms']);
  const whole = await bar.boundingBox();
  const wait = await bar.locator('.phase4').boundingBox();
  expect((wait.x - whole.x) / whole.width).toBeCloseTo(0.25);
  expect(wait.width / whole.width).toBeCloseTo(0.75);
});

test('the trend spans a year, and breaks at a day with no success', async () => {
  const days = Array.from({ length: 365 }, (_, day) => new Date(Date.UTC(2025, 0, 1 + day)).toISOString());
  const page = await open(days.map((time, day) => row({ time, ok: day !== 31, totalMs: day < 364 ? 100 : 200 })));
  expect(await texts(page, '#trend .x span')).toEqual(['1 Jan 2025', '31 Dec 2025']);
  const line = await page.locator('#trend .line').getAttribute('d');
  expect(line).toMatch(/^M0\.00 50\.0[^M]+M[^M]+L100\.00 0\.0$/);
  expect(await texts(page, '#trend g:has(line)')).toEqual(['1 Feb 2025: 1 of 1 failed']);
});

test('a first day has a point for each region', async () => {
  expect(await (await open(madeUpRows(1))).locator('#trend circle').count()).toBe(6);
});

test('a day on which everything failed is still a report', async () => {
  const page = await open([row({ ok: false, status: 500 })]);
  expect(await texts(page, '.value')).toEqual(['–', '–', '0%']);
});

test('text from a URL, region, node or server stays text, and is stored unchanged', async () => {
  const text = `"'></title></script><!--<img src=x id=injected>&amp;$&`;
  const rows = [
    row({ url: text, region: text, node: text, finalUrl: text, totalMs: 500 }),
    row({ url: text, region: text, ok: false, error: text }),
    row({ region: `down${text}`, ok: false, error: 'REGION_DOWN' }),
    row({ url: 'https://example.com/\u202Egnp' }),
  ];
  const page = await open(rows);
  expect(await page.locator('img, #injected, a').count()).toBe(0);
  for (const place of ['.value', 'thead th', 'tbody th', '.bars span', 'figcaption span', '#causes td div'])
    expect(await texts(page, place)).toContain(text);
  expect(await page.locator('tbody th').first().getAttribute('title')).toBe(text);
  expect(await page.locator('main').textContent()).not.toContain('\u202E');
  expect(readHistory(await page.content()).flatMap(rowsOf)).toEqual(rows);
});

test('its policy lets no script run', async () => {
  const page = await open([row()]);
  await expect(page.addScriptTag({ content: 'document.title = "ran"' })).rejects.toThrow(/Content.Security.Policy/);
});

test('1,000 long URLs and 20 long regions are all there, and the page never scrolls sideways', async () => {
  const rows = Array.from({ length: 1000 }, (_, index) =>
    row({ url: `https://example.com/${'w'.repeat(300)}${index}`, totalMs: index }),
  );
  for (let index = 1; index < 20; index++) {
    const region = `${'r'.repeat(60)}${index}`;
    rows.push({ ...rows[0], region, ok: index > 2, error: [null, 'REGION_DOWN', 'E'.repeat(80)][index] ?? null });
  }
  const page = await open(rows, { viewport: { width: 380, height: 700 } });
  expect(new Set(await texts(page, '#heat-map tbody th')).size).toBe(1000);
  expect(await page.locator('#heat-map thead th').count()).toBe(21);
  expect(await sidewaysPx(page)).toBe(0);
  await page.setViewportSize({ width: 760, height: 700 });
  expect(await sidewaysPx(page)).toBe(0);
});

test('a heat map too large to lay out says what it leaves out', () => {
  const rows = Array.from({ length: 300 }, (_, n) => row({ url: `https://example.com/${n}`, region: `r${n % 100}` }));
  expect(addToPage(undefined, rows)).toContain('These are the first 250 of 300 URLs.');
});

test.each(['light', 'dark'])('it follows a %s theme, and every heat can be read', async (colorScheme) => {
  const rows = [10, 50, 100, 200, 400, 800, 1600].map((totalMs) => row({ region: `r${totalMs}`, totalMs }));
  const page = await open(rows, { colorScheme });
  const [body, ...cells] = await page.locator('body, tbody td').evaluateAll((elements) =>
    elements.map((element) => {
      const { color, backgroundColor } = getComputedStyle(element);
      return [color, backgroundColor];
    }),
  );
  expect(luminance(body[1]) < 0.5).toBe(colorScheme === 'dark');
  expect(new Set(cells.map(([, fill]) => fill)).size).toBe(7);
  for (const colours of [body, ...cells]) {
    const [darker, lighter] = colours.map(luminance).sort((a, b) => a - b);
    expect((lighter + 0.05) / (darker + 0.05)).toBeGreaterThan(4.5);
  }
});

function luminance(colour) {
  const [red, green, blue] = colour.match(/\d+/g).map((value) => ((value / 255 + 0.055) / 1.055) ** 2.4);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}
