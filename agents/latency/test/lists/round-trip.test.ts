import { Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readUrls } from '../../src/lists/url-sources.js';
import { ods, odsCell, odsRow, odsTable, readAs, withSheet } from './rig.js';

const RUNS = { numRuns: Number(process.env.LIST_RUNS ?? 60), seed: Number(process.env.LIST_SEED ?? 1) };

const PIECES = ['a', 'docs', 'Paris', '1', '42', '200', '52.5', 'x.html', 'id=7', '%20', '%C3%A9', '&copy;', '__'];
const piece = fc.constantFrom(...PIECES, ...",,,;;|//?&=:@()[]*_~+!$'.-");
const url = fc
  .tuple(
    fc.constantFrom('https://', 'http://'),
    fc.constantFrom('a.test', 'www.shop.example', 'xn--bcher-kva.test:8443', '127.0.0.1', '[::1]', 'me:pw@b.test'),
    fc.array(piece, { maxLength: 8 }).map((pieces) => pieces.join('').replace(/^[,;|]+/, '')),
  )
  .map(([scheme, host, path]) => new URL(`${scheme}${host}/${path}`).href);
const name = fc.constantFrom(
  'Shop',
  'Main site',
  'Acme.test',
  '#1 pick',
  'Acme, Inc.',
  'The "best"',
  'a;b|c',
  '7',
  'Bücher',
);
const sites = fc.uniqueArray(fc.record({ name, url }), { minLength: 1, maxLength: 6, selector: (site) => site.url });
type Site = { name: string; url: string };

const lines =
  (write: (site: Site, at: number) => string, head = '') =>
  (list: Site[]) =>
    `${head}${list.map(write).join('\n')}\n`;
const csv = (mark: string, ...cells: string[]) =>
  cells
    .map((cell) => (cell.includes(mark) || cell.includes('"') ? `"${cell.replaceAll('"', '""')}"` : cell))
    .join(mark);
const xml = (text: string) => text.replace(/[&<"]/g, (char) => `&#${char.charCodeAt(0)};`);
const md = (text: string) => text.replace(/[&|[\]()]/g, '\\$&');
const xlsx = (write: (site: Site) => string) => (list: Site[]) =>
  withSheet(Buffer.from(`<worksheet>${list.map((site) => `<row>${write(site)}</row>`).join('')}</worksheet>`));
const cell = (text: string, formula = '') => `<c t="str">${formula && `<f>${xml(formula)}</f>`}<v>${xml(text)}</v></c>`;
const odsOf = (write: (site: Site) => string) => (list: Site[]) =>
  ods(odsTable(list.map((site) => odsRow(write(site)))));

type Shape = [string, (list: Site[]) => string | Buffer];

/** Shapes that leave no doubt, so that there is nothing to warn of. */
const EXACT: Shape[] = [
  ...[',', ';', '\t', '|'].flatMap((mark): Shape[] => [
    [`names and URLs parted by ${mark}`, lines(({ name, url }) => csv(mark, name, url), `Name${mark}URL\n`)],
    [`URLs and counts parted by ${mark}`, lines(({ url }, at) => csv(mark, url, `${at}`), `Top pages${mark}Clicks\n`)],
  ]),
  ['CSV with every field quoted', lines(({ url }, at) => `"${url}","${at}"`)],
  ['quoted lines', lines(({ url }) => `"${url}"`)],
  ['a JSON array', (list) => JSON.stringify(list.map((site) => site.url))],
  ['JSON records', (list) => JSON.stringify({ data: list }, null, 1).replaceAll('/', '\\/')],
  ['JSON Lines', lines((site) => JSON.stringify(site), '{"name":"first"}\n')],
  ['Markdown links', lines(({ name, url }) => `- [${name}](${md(url)})`, '# Sites\n\n')],
  ['Markdown references', lines(({ name, url }, at) => `[${name}][${at}]\n\n[${at}]: <${md(url)}>\n`)],
  ['a Markdown table', lines(({ name, url }) => `| ${md(name)} | [go](${md(url)}) |`, '| Name | URL |\n|---|---|\n')],
  ['a sitemap', (list) => `<urlset>${lines(({ url }) => `<url><loc>${xml(url)}</loc></url>`)(list)}</urlset>`],
  ['XLSX', xlsx(({ url }) => cell('Page') + cell(url))],
  ['XLSX formulas', xlsx(({ url }) => cell('Go', `HYPERLINK("${url}","Go")`))],
  ['ODS', odsOf(({ url }) => odsCell('Page') + odsCell(xml(url)))],
  ['ODS links', odsOf(({ url }) => odsCell(`<text:a xlink:href="${xml(url)}">Go</text:a>`))],
];

/** Shapes with one right reading, and perhaps a warning that there is another. */
const SAME: Shape[] = [
  ['bullets with names', lines(({ name, url }) => `* ${name} ${url}`)],
  ['names and URLs with no header', lines(({ name, url }, at) => csv(',', `${at}`, name, url))],
  ['ODS links with names', odsOf(({ name, url }) => odsCell(`<text:a xlink:href="${xml(url)}">${xml(name)}</text:a>`))],
];

/** Shapes in which the same text can stand for two lists. */
const DOUBTFUL: Shape[] = [
  ['bare lines', lines(({ url }) => url)],
  ['lines under a heading', lines(({ url }) => url, 'URL\n')],
  ['CSV that lacks its quotes', lines(({ url }) => `Page,${url}`, 'Name,URL\n')],
  ['URLs and statuses with no header', lines(({ url }) => csv(',', url, '404'))],
];

async function fromStdin(content: string | Buffer) {
  const warnings: string[] = [];
  const warn = (message) => warnings.push(message);
  return { urls: await readUrls(['-'], { column: undefined, warn, stdin: Readable.from([content]) }), warnings };
}

const urlsOf = (list: Site[]) => list.map((site) => site.url);
const forAnyList = (check: (list: Site[]) => Promise<void>) =>
  fc.assert(
    fc.asyncProperty(sites, async (list) => void (await check(list))),
    RUNS,
  );

test.each(EXACT)('any list reads back from %s, with no warning', (_, write) =>
  forAnyList(async (list) => expect(await fromStdin(write(list))).toEqual({ urls: urlsOf(list), warnings: [] })),
);

test.each(SAME)('any list reads back from %s', (_, write) =>
  forAnyList(async (list) => expect((await fromStdin(write(list))).urls).toEqual(urlsOf(list))),
);

test.each(DOUBTFUL)('any list reads back from %s, or a warning names a line', (_, write) =>
  forAnyList(async (list) => {
    for (const { urls, warnings } of [await fromStdin(write(list)), await readAs('a.csv', write(list))]) {
      if (!warnings.some((warning) => /line \d/.test(warning))) expect(urls).toEqual(urlsOf(list));
    }
  }),
);

test.each(DOUBTFUL)('any list with no separator in its URLs reads back from %s', (_, write) =>
  forAnyList(async (list) => {
    const plain = list.map(({ name, url }, at) => ({ name, url: `${url.replace(/[,;|]/g, '')}-${at}z` }));
    expect((await fromStdin(write(plain))).urls).toEqual(urlsOf(plain));
  }),
);
