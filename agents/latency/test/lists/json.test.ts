import { expect, test } from 'vitest';
import { readAs, reading, refusal } from './rig.js';

const [A, B, C] = ['https://a.test/', 'https://b.test/x', 'https://c.test/'];
const pretty = (value) => JSON.stringify(value, null, 2);

test.each<[string, unknown]>([
  ['domains', ['a.test', 'b.test/x']],
  [
    'records',
    [
      { name: 'Acme.test', pageUrl: A },
      { name: 'Other.test', pageUrl: B },
    ],
  ],
  [
    'records with any key',
    [
      { name: 'Acme.test', target: A },
      { name: 'Other.test', target: B },
    ],
  ],
  ['a wrapped list', { title: 'Ours', count: 2, urls: [A, B] }],
  ['names for URLs', { website: A, help: B }],
  ['names for records', { shop: { url: A, up: true }, help: { url: B, up: false } }],
  ['groups', { live: [A], staging: [B] }],
  ['groups of records', { live: [{ url: A }], staging: [{ url: B }] }],
  ['URLs as keys', { [A]: { code: 200 }, [B]: { code: 404 } }],
  ['URLs mixed with records', { urls: [A, { url: B, timeout: 5 }] }],
  [
    'rows',
    {
      range: 'A1:B3',
      values: [
        ['Name', 'URL'],
        ['One', A],
        ['Two', B],
      ],
    },
  ],
  ['a line separator in a string', [{ text: 'a\u2028b', url: A }, { url: B }]],
])('JSON of %s', async (_, value) => {
  for (const text of [JSON.stringify(value), pretty(value)]) expect(await readAs('a', text)).toEqual(reading([A, B]));
});

test.each([
  ['comments and a last comma', `// ours\n[\n "${A}", // "${C}",\n "${B}",\n]`],
  ['a code fence around it', `\`\`\`json\n${pretty([{ url: A }, { url: B }])}\n\`\`\`\n`],
  ['texts in a row', `${pretty({ url: A })}\n${pretty({ url: B })}\n`],
  ['escaped strings', `"${A}"\n"${B}"\n`.replaceAll('/', '\\/')],
])('JSON with %s', async (_, text) => {
  expect(await readAs('a', text)).toEqual(reading([A, B]));
});

test('the URLs of other fields are told of, and --column reads them', async () => {
  const entry = (url) => ({
    request: {
      url,
      headers: [
        { name: 'Accept', value: '*/*' },
        { name: 'Referer', value: C },
      ],
    },
    response: { redirectURL: '' },
    serverIPAddress: '192.0.2.1',
  });
  const har = pretty({ log: { pages: [{ title: C }], entries: [entry(A), entry(B)] } });
  expect(await readAs('a.har', har)).toEqual(reading([A, B], /line 5: only "request.url" .*"title".*--column/));
  for (const column of ['request.url', 'URL', 'log.entries.request.url']) {
    expect(await readAs('a.har', har, column)).toEqual(reading([A, B]));
  }
  expect(await readAs('a.har', har, 'title')).toEqual(reading([C]));
  await expect(readAs('a.har', har, 'href')).rejects.toMatchObject(refusal('NO_SUCH_COLUMN', /"request.url"/));
});

test('a link to the next page is no URL of the list', async () => {
  const text = pretty({ next: C, results: [{ target: A }, { target: B }] });
  expect(await readAs('a', text)).toEqual(reading([A, B], /line 2: .*"next"/));
});

test('a domain beside named URLs is told of', async () => {
  expect(await readAs('a', pretty({ shop: A, help: 'b.test' }))).toEqual(reading([A], /line 3: .*"help"/));
});

test('two fields of URLs need --column, which may also name a group', async () => {
  const text = pretty([{ url: A, html_url: B }]);
  await expect(readAs('a', text)).rejects.toMatchObject(refusal('AMBIGUOUS_COLUMN', /"url", "html_url".*--column/));
  for (const column of ['html_url', '2', 'B']) expect(await readAs('a', text, column)).toEqual(reading([B]));
  expect(await readAs('a', pretty({ live: [{ url: A }], old: [{ url: B }] }), 'old')).toEqual(reading([B]));
  expect(await readAs('a', pretty([A]), 'url')).toEqual(reading([A]));
});

test('a host is joined to its port', async () => {
  const text = pretty([{ host: 'a.test', port: 9443 }, { host: 'c.test' }]);
  expect(await readAs('a', text)).toEqual(reading(['https://a.test:9443/', C], /line 3: .*joined/));
});

test('a bad line of JSON Lines costs only itself', async () => {
  const text = `{"url":"${C}","n\n{"url":"${A}"}\n\n{"url":null}\n{"url":"${B}"}\n`;
  expect(await readAs('a', text)).toEqual(reading([A, B], /line 1: .*not valid JSON/, /line 4: skipped, no URL/));
});

test('JSON that is cut off or nested without end is refused', async () => {
  await expect(readAs('a', `[\n"${A}",\n"${B}`)).rejects.toMatchObject(refusal('LIST_UNREADABLE', /line 3/));
  await expect(readAs('a', '{"a":'.repeat(100_000))).rejects.toMatchObject({ code: 'LIST_TOO_LARGE' });
});

test('a list that starts with an IPv6 address is no JSON', async () => {
  expect(await readAs('a', '[::1]:8443\na.test')).toEqual(reading(['https://[::1]:8443/', A]));
});
