import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { launchBrowser } from '@taskvisor/testkit';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { DOWN, planted, row, site, sites, TIMEOUT } from '../findings/planted.js';
import { grown, samplesIn } from './rig.js';

const PHONE = { viewport: { width: 360, height: 700 }, hasTouch: true };
const TWELVE_REGIONS = Array.from({ length: 12 }, (_, index) => `ap-southeast-${index + 1}`);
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
  writeFileSync(file, grown('', rows));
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

const pagesIn = (pdf) => pdf.toString('latin1').match(/\/Type \/Page\b/g).length;

test('on a phone with scripts off, the answers come first, and a tap opens a URL to all that is known of it', async () => {
  const rows = planted({ urls: sites(3), days: 5 }, ({ index, region, round, ago }) => {
    if (region === 'us' && ago === 0) return DOWN;
    if (index < 2) return { waitMs: 700, truncated: index === 1 };
    return region === 'eu' && round === 1 ? TIMEOUT : { waitMs: 500, downloadMs: region === 'ap' ? 1500 : 0 };
  });
  const page = await open(rows, { ...PHONE, javaScriptEnabled: false });
  expect(await texts(page, 'h2')).toEqual([
    ...['Slowest', 'Failing', 'Not measured', 'Changed'],
    ...['Regions compared', 'Day by day', 'Each URL'],
  ]);
  expect(await texts(page, 'summary')).toEqual([
    'https://s2.example/ap 2,000 eu 500 1 failedus not measured',
    'https://s0.example/ap 700 eu 700 us not measured',
    'https://s1.example/ap 700* eu 700* us not measured',
  ]);
  expect(await page.locator('#urls > .note').textContent()).toContain('* marks a body that was cut short');

  const details = page.locator('.details').first();
  expect(await details.isVisible()).toBe(false);
  await page.locator('#answers a').first().tap();
  expect(await details.isVisible()).toBe(true);
  expect((await texts(details, 'p'))[0]).toMatch(/^Timed out while waiting for the server \(TIMEOUT\): from eu/);
  expect(await texts(details, 'tr > :not(.bar):visible')).toEqual([
    ...['Wait', 'Download'],
    ...['ap', '2,000 ms', '500', '1,500'],
    ...['eu', '500 ms', '500', '–'],
    ...['us', 'not measured'],
  ]);
  const whole = await details.locator('.bar svg').first().boundingBox();
  const download = await details.locator('rect.phase5').boundingBox();
  expect((download.x - whole.x) / whole.width).toBeCloseTo(0.25);
  expect(download.width / whole.width).toBeCloseTo(0.75);
  expect(await texts(details, 'figcaption > *')).toEqual([
    ...['ap', '2,000 ms', 'eu', '500 ms'],
    ...['us', 'last measured on 30 Mar 2026'],
  ]);
  expect(await page.locator('main [title], main title').count()).toBe(0);

  await page.locator('summary').nth(1).tap();
  expect(await page.locator('.details:visible').count()).toBe(2);
  await page.getByLabel('Open all').tap();
  expect(
    await page
      .locator('.details')
      .last()
      .evaluate((element) => element.checkVisibility()),
  ).toBe(true);
});

test('a chart breaks at a gap, keeps its scale through a wild day, and writes its dates', async () => {
  const rows = planted({ urls: sites(1), regions: ['eu'], days: 41 }, ({ ago }) =>
    ago >= 15 && ago < 21 ? null : { waitMs: ago === 25 ? 9000 : ago <= 10 ? 900 : 300 },
  );
  const chart = (await open(rows)).locator('#days');
  expect(await texts(chart, '.ms')).toEqual(['1,000', '500', '0']);
  expect(await texts(chart, '.date')).toEqual(['23 Feb', '4 Mar', '13 Mar', '22 Mar', '31 Mar']);
  expect(await texts(chart, '.peak')).toEqual(['▲', '9,000 ms on 6 Mar']);
  expect(await chart.locator('.line').getAttribute('d')).toMatch(/^M0 70[^M]+L47\.5 70M65 70[^M]+L100 10$/);
  expect(await chart.locator('path.gap').getAttribute('d')).toMatch(/^M48\.8 0H63\.8/);
});

test('over a year, the last weeks stay readable, and a change of the list is marked on a level line', async () => {
  const rows = planted({ urls: sites(3), regions: ['eu'], days: 400 }, ({ index, ago }) =>
    index === (ago < 10 ? 0 : 2) ? null : { waitMs: [20, 100, 900][index] },
  );
  const page = await open(rows);
  const [recent, whole] = await page.locator('#days figure').all();
  expect(await texts(recent, '.date')).toEqual(['11 Feb', '23 Feb', '7 Mar', '19 Mar', '31 Mar']);
  expect(await texts(whole, '.date')).toEqual(['Mar 2025', 'Jul 2025', 'Nov 2025', 'Mar 2026']);
  expect(new Set((await whole.locator('.line').getAttribute('d')).match(/ \d+/g)).size).toBe(1);
  expect(await recent.locator('.mark').getAttribute('d')).toBe('M84.7 0V100');
  expect(await texts(page, '#days li')).toEqual(['the list of URLs changed']);
});

test('runs a week apart are joined', async () => {
  const page = await open(planted({ urls: sites(1), regions: ['eu'], days: 29 }, ({ ago }) => (ago % 7 ? null : {})));
  expect(await page.locator('#days .line').getAttribute('d')).toMatch(/^M[^M]+$/);
  expect(await page.locator('.gap').count()).toBe(0);
});

test.each([
  ['failed', { ok: false, status: 500 }, '1 of 1 URL failed'],
  ['was down', DOWN, 'No sample was taken.'],
])('days on which everything %s are still a report', async (_, fields, sentence) => {
  const page = await open(planted({ urls: sites(1), days: 2 }, () => fields));
  expect((await texts(page, '#answers'))[0]).toContain(sentence);
});

test('text from a URL, region, node or server stays text, and is stored unchanged', async () => {
  const text = `"'></title></script><!--<img src=x id=injected>&amp;$&id="visor-latency-data"`;
  const rows = [
    row({ time: '2026-02-28T06:00:00.000Z', url: text, region: text }),
    row({ url: text, region: text, node: text, finalUrl: text, totalMs: 500, certExpires: '2026-03-02T00:00:00.000Z' }),
    row({ url: text, region: text, ok: false, error: text }),
    row({ region: `down${text}`, ...DOWN, error: text }),
    row({ url: 'https://example.com/\u202Egnp' }),
  ];
  const page = await open(rows);
  expect(await page.locator('img, #injected, a:not([href^="#url-"])').count()).toBe(0);
  for (const place of ['#answers strong', '.address', '.region', '.phases th', 'figcaption span'])
    expect(await texts(page, place)).toContain(text);
  expect(await page.locator('main').textContent()).not.toContain('\u202E');
  expect(samplesIn(await page.content())).toEqual(rows);
});

test('its policy lets no script run', async () => {
  const page = await open([row()]);
  await expect(page.addScriptTag({ content: 'document.title = "ran"' })).rejects.toThrow(/Content.Security.Policy/);
});

test('200 long URLs from 12 regions can be told apart and found, and fit a phone and paper', async () => {
  const written = Array.from(
    { length: 200 },
    (_, n) => `${site('shop')}каталог/${'a'.repeat(50)}-${n}-${'z'.repeat(30)}`,
  );
  const urls = written.map((url) => new URL(url).href);
  const rows = planted({ urls, regions: TWELVE_REGIONS }, ({ index, region }) =>
    index >= 180 && region === TWELVE_REGIONS[index % 12] ? TIMEOUT : { waitMs: 2000 - 5 * index },
  );
  const page = await open(rows);
  expect((await texts(page, '.address')).sort()).toEqual(written.toSorted());
  expect(await page.evaluate((url) => window.find(url), written[137])).toBe(true);
  expect(await page.locator('details', { hasText: urls[137] }).count()).toBe(1);
  expect(new Set(await texts(page, '#failures .url')).size).toBe(20);
  for (const width of [360, 760]) {
    await page.setViewportSize({ width, height: 700 });
    expect(await sidewaysPx(page)).toBe(0);
  }

  // The width of A4 within its margins.
  await page.setViewportSize({ width: 703, height: 1000 });
  await page.emulateMedia({ media: 'print' });
  expect(await sidewaysPx(page)).toBe(0);
  const layout = await page.evaluate(() => {
    const all = (selector) => [...document.querySelectorAll(selector)];
    const rows = all('.list .row').map((element) => element.getBoundingClientRect());
    return {
      narrowestUrlPx: Math.min(...all('summary .name').map((name) => name.clientWidth)),
      covered: rows.filter(({ top }, at) => at > 0 && top < rows[at - 1].bottom).length,
      floating: all('main *').filter((element) => /sticky|fixed/.test(getComputedStyle(element).position)).length,
      overflowing: all('.times > *').filter((cell) => cell.scrollWidth > cell.clientWidth).length,
      open: all('.details').flatMap((details) => (details.checkVisibility() ? `#${details.id}` : [])),
      named: all('#answers a.url').map((link) => link.hash),
    };
  });
  expect(layout).toMatchObject({ narrowestUrlPx: 703, covered: 0, floating: 0, overflowing: 0, open: layout.named });
  expect(layout.named).toHaveLength(6);
  const sheets = pagesIn(await page.pdf({ format: 'A4' }));
  expect(sheets).toBeGreaterThan(8);
  expect(sheets).toBeLessThan(20);
});

test('a short list is printed with all its details', async () => {
  const page = await open(planted({ days: 5 }, () => ({})));
  await page.emulateMedia({ media: 'print' });
  const shown = await page.locator('.details').evaluateAll((all) => all.filter((one) => one.checkVisibility()).length);
  expect(shown).toBe(10);
  expect(pagesIn(await page.pdf({ format: 'A4' }))).toBeLessThan(6);
});

test('long names of URLs, regions and errors never make the page scroll sideways', async () => {
  const regions = Array.from({ length: 20 }, (_, index) => `${'r'.repeat(60)}${index}`);
  const rows = planted({ urls: [site('w'.repeat(60)) + 'w'.repeat(2000)], regions, days: 2 }, ({ region }) =>
    region === regions[0] ? DOWN : region === regions[1] ? { ...TIMEOUT, error: 'E'.repeat(80) } : {},
  );
  const page = await open(rows, PHONE);
  await page.locator('summary .name').tap();
  expect(await sidewaysPx(page)).toBe(0);
  await page.setViewportSize({ width: 760, height: 700 });
  expect(await sidewaysPx(page)).toBe(0);
});

test('a list too large to lay out says what it leaves out', () => {
  const rows = Array.from({ length: 300 }, (_, n) => row({ url: `https://example.com/${n}`, region: `r${n % 100}` }));
  expect(grown('', rows)).toContain('These are the first 120 of 300 URLs.');
});

test.each(['light', 'dark'])('it follows a %s theme, and every heat can be read', async (colorScheme) => {
  const rows = [10, 50, 100, 200, 400, 800, 1600].map((totalMs) => row({ region: `r${totalMs}`, totalMs }));
  const page = await open(rows, { colorScheme });
  const [body, ...cells] = await page.locator('body, summary .times > *').evaluateAll((elements) =>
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
