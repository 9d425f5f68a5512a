import { truncateSync } from 'node:fs';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readUrls } from '../../src/lists/url-sources.js';
import { folder, read, readAs, refusal, save } from './rig.js';

const fromStdin = (chunks) => readUrls(['-'], { column: undefined, warn: expect.fail, stdin: Readable.from(chunks) });

test.each([
  ['HTTP://A.test:80/x/../Y#top', 'http://a.test/Y'],
  ['a.test/page.html', 'https://a.test/page.html'],
  ['a.test/e\u0301', 'https://a.test/%C3%A9'],
  ['localhost:8443', 'https://localhost:8443/'],
  ['127.0.0.1/~me', 'https://127.0.0.1/~me'],
  ['[::1]:8443', 'https://[::1]:8443/'],
  ['bücher.test/é', 'https://xn--bcher-kva.test/%C3%A9'],
  ['https://me:secret@a.test/urls.csv', 'https://me:secret@a.test/urls.csv'],
])('the argument %s is %s', async (source, url) => {
  expect((await read([source])).urls).toEqual([url]);
});

test.each(['urls.csv', 'urls.cvs', 'URLS.XLSX', 'sitemap.xml.gz', 'urls', './urls', 'my.lists/urls.txt', '1.5'])(
  'the missing file %s is not taken for a domain',
  async (source) => {
    await expect(read([source])).rejects.toMatchObject({ code: 'LIST_NOT_FOUND' });
  },
);

test('a missing Markdown file may be a domain, and is told of', async () => {
  const warnings = [expect.stringContaining('no file "sites.md"')];
  expect(await read(['sites.md'])).toEqual({ urls: ['https://sites.md/'], warnings });
});

test('sources keep their order, and a URL comes once', async () => {
  const { urls } = await read(['b.test', save('a.txt', 'a.test\nhttps://B.test/'), 'c.test', 'a.test']);
  expect(urls).toEqual(['https://b.test/', 'https://a.test/', 'https://c.test/']);
});

test('stdin may break within a character', async () => {
  const bytes = [...Buffer.from('bücher.test')].map((byte) => Buffer.of(byte));
  expect(await fromStdin(bytes)).toEqual(['https://xn--bcher-kva.test/']);
});

test('no message shows a credential or a control character', async () => {
  const bad = ['ftp://me:secret@a.test', 'https://me:secret/x@a.test', 'https://me:secret', 'me:secret@', '\x1b[2J'];
  const { warnings } = await readAs('a.txt', ['a.test', ...bad].join('\n'));
  const errors = await Promise.all(bad.map((source) => read([source]).catch((error) => error.message)));
  expect(warnings).toHaveLength(bad.length);
  expect([...warnings, ...errors].join()).not.toMatch(/secret|\p{Cc}/u);
});

test('warnings are bounded', async () => {
  const { warnings } = await readAs('a.txt', `a.test\n${'oops\n'.repeat(500)}`);
  expect(warnings.slice(20)).toEqual(['And 480 more warnings.']);
});

test('what holds no list is refused', async () => {
  await expect(read([])).rejects.toMatchObject({ code: 'NO_URLS' });
  await expect(readAs('a.txt', '# none\n')).rejects.toMatchObject(refusal('NO_URLS', /a\.txt/));
  await expect(read([folder])).rejects.toMatchObject({ code: 'LIST_UNREADABLE' });
  const cutOff = gzipSync('a.test').subarray(0, 14);
  for (const content of [
    cutOff,
    '%PDF-1.7',
    '\x01\x02'.repeat(9),
    Buffer.from('d0cf11e0', 'hex'),
    '<!DOCTYPE html><html>',
    '<urlset><url>',
  ]) {
    await expect(readAs('a.txt', content)).rejects.toMatchObject({ code: 'LIST_UNREADABLE' });
  }
});

test('too much is refused', async () => {
  const tooLarge = refusal('LIST_TOO_LARGE', /100 MB/);
  const sparse = save('big.txt', '');
  truncateSync(sparse, 2 ** 27);
  await expect(read([sparse])).rejects.toMatchObject(tooLarge);
  const megabyte = Buffer.alloc(2 ** 20, 'a');
  await expect(readAs('a.gz', Buffer.concat(Array(1000).fill(gzipSync(megabyte))))).rejects.toMatchObject(tooLarge);
  function* endless() {
    for (;;) yield megabyte;
  }
  await expect(fromStdin(endless())).rejects.toMatchObject(tooLarge);
  for (const content of ['a.test\n'.repeat(1_001_000), `<urlset>${'<url></url>'.repeat(1_001_000)}</urlset>`]) {
    await expect(readAs('a.txt', content)).rejects.toMatchObject(refusal('LIST_TOO_LARGE', /a million/));
  }
}, 60_000);

test('a sitemap gives its pages alone, plain or gzipped', async () => {
  const xml = `
<?xml version="1.0"?>
<urlset xmlns="http://ns.test/" xmlns:image="http://ns.test/image">
<url><loc> https://a.test/?a=1&amp;b=2&c=3 </loc><image:image><image:loc>https://a.test/i</image:loc></image:image></url>
<!-- <url><loc>https://old.test/</loc></url> -->
<url><loc>/relative</loc></url>
<url><loc><![CDATA[https://b.test/?a&b]]></loc></url>
</urlset>`;
  for (const content of [xml, gzipSync(xml)]) {
    expect(await readAs('map', content)).toEqual({
      urls: ['https://a.test/?a=1&b=2&c=3', 'https://b.test/?a&b'],
      warnings: ['map, line 6: skipped, "/relative" is not a URL.'],
    });
  }
});

test('a sitemap may declare its encoding', async () => {
  const xml = '<?xml version="1.0" encoding="windows-1251"?><urlset><url><loc>a.test/\xff</loc></url></urlset>';
  expect(await readAs('a.xml', Buffer.from(xml, 'latin1'))).toEqual({ urls: ['https://a.test/%D1%8F'], warnings: [] });
});

test('a sitemap index is explained', async () => {
  const xml = '<sitemapindex><sitemap><loc>https://a.test/1.xml</loc></sitemap></sitemapindex>';
  await expect(readAs('a.xml', xml)).rejects.toMatchObject(refusal('SITEMAP_INDEX', /Download those sitemaps/));
});
