import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readAs, refusal } from './rig.js';

const [A, B] = ['https://a.test/', 'https://xn--bcher-kva.test/x'];
const CSV = 'name,url\nOne,a.test\n"Two, too",https://bücher.test/x\n';
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (char: string) => char.codePointAt(0) ?? 0).buffer);

test.each([
  ['clean', CSV],
  ['a byte-order mark', `\ufeff${CSV}`],
  ['CRLF', CSV.replaceAll('\n', '\r\n')],
  ['CR', CSV.replaceAll('\n', '\r')],
  ['UTF-16', Buffer.from(`\ufeff${CSV}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', Buffer.from(CSV, 'utf16le').swap16()],
  ['UTF-32', utf32(`\ufeff${CSV}`)],
  ['decomposed accents', CSV.normalize('NFD')],
  ['a stray NUL', CSV.replace('One', 'O\0ne')],
  ['gzip', gzipSync(CSV)],
  ['semicolons and decimal commas', `a.test;1,5\n${B};2,5`],
  ['tabs', CSV.replace(/,(?! )/g, '\t')],
  ['bars', CSV.replace(/,(?! )/g, '|')],
  ['a sep= line', `sep=;\n${CSV.replace(/,(?! )/g, ';')}`],
  ['a title', `Our sites, 2030\n\n${CSV}`],
  ['a title with a domain', `Owner:,corp.test\n${CSV}`],
  ['ranks and no header', `1,a.test\n2,${B}`],
  ['the URL first and no header', `${A},One\n${B},Two`],
  ['a "#" heading', `#,url\n1,"a.test"\n2,${B}`],
  ['blank rows and stray spaces', ` name , url \n,\n\nOne,\u00a0a.test\u200b \n"Two" , "${B}" \n,\n`],
  ['comments', `# it's "old\n${CSV}#c.test,Three\n  // Four,d.test\n`],
  ['a repeated header', CSV + CSV],
  ['a quote that never closes', `name,url\n"One,a.test\nTwo,${B}`],
  ['short rows', `url,note\n${A}\n${B},x\n${A}\n${A}`],
  ['names and mail addresses', `owner,mail,url\nann.lee,ann@c.test,a.test\nbo.kim,bo@c.test,${B}`],
  ['a plain list with remarks', `Sites\n\n <${A}> # main\n# c.test\n"${B}"`],
  ['names before URLs', `Front page a.test\nBooks   ${B}`],
  ['one line', `${A}, ${B}`],
])('%s gives the same URLs', async (_, content) => {
  for (const name of ['list.csv', 'list.txt'])
    expect(await readAs(name, content)).toEqual({ urls: [A, B], warnings: [] });
});

test('commas and semicolons within URLs are kept', async () => {
  const urls = [`${A}map/1,2`, `${A}x;id=1`, B];
  for (const name of ['a.txt', 'a.csv']) expect(await readAs(name, urls.join('\n'))).toEqual({ urls, warnings: [] });
  const doubtful = [`${A}1,2`, `${A}3,4`];
  const warnings = [expect.stringContaining('--column')];
  expect(await readAs('a.txt', doubtful.join('\n'))).toEqual({ urls: doubtful, warnings });
  expect((await readAs('a.txt', doubtful.join('\n'), '1')).urls).toEqual([`${A}1`, `${A}3`]);
});

test('Windows-1252 is read, and the guess is told when a URL rests on it', async () => {
  const warnings = [expect.stringMatching(/Windows-1252: line 3 .*bücher/)];
  expect(await readAs('a.csv', Buffer.from(CSV, 'latin1'))).toEqual({ urls: [A, B], warnings });
});

test('another code page spoils only the URLs that are written in it', async () => {
  const word = '\xef\xf0\xe8\xec\xe5\xf0';
  const result = await readAs('a.csv', Buffer.from(`${word};a.test\nx;https://${word}.test/`, 'latin1'));
  expect(result).toEqual({ urls: [A], warnings: [expect.stringMatching(/line 2: .*UTF-8/)] });
});

test('a bad row is reported with its line, and the rest are read', async () => {
  const csv = `note,url\nfirst,tbd\n"two\nlines",a.test\n\n"x\ny",ftp://c.test\n#N/A,\ny,${A} old\nz,${B}`;
  const { urls, warnings } = await readAs('a.csv', csv);
  expect(urls).toEqual([A, B]);
  expect(warnings).toEqual([
    'a.csv, line 2: skipped, "tbd" is not a URL.',
    'a.csv, line 6: skipped, "ftp://c.test" is not an http or https URL.',
    'a.csv, line 8: skipped, no URL.',
    expect.stringMatching(/line 9: .* has a space/),
  ]);
});

test('a bad first row is reported under any heading', async () => {
  const warnings = ['a.csv, line 3: skipped, "tbd" is not a URL.'];
  expect(await readAs('a.csv', 'Plan\nname,target\nx,tbd\ny,a.test')).toEqual({ urls: [A], warnings });
});

test.each(['c.test, d.test', 'See https://c.test', 'htp:/c'])(
  'the first line %s is not taken for a title',
  async (line) => {
    const warnings = [expect.stringContaining('line 1: skipped')];
    expect(await readAs('a.txt', `${line}\na.test\na.test\n${B}`)).toEqual({ urls: [A, B], warnings });
  },
);

test('two columns of URLs need --column, by name, number or letter', async () => {
  const csv = `Rank,Domain name,Link\n1,a.test,${B}\n2,a.test,${B}`;
  await expect(readAs('a.csv', csv)).rejects.toMatchObject(
    refusal('AMBIGUOUS_COLUMN', /"Domain name" \(B\), "Link" \(C\).*--column/),
  );
  for (const column of ['link', '3', 'c'])
    expect(await readAs('a.csv', csv, column)).toEqual({ urls: [B], warnings: [] });
  expect((await readAs('a.csv', csv, 'Domain name')).urls).toEqual([A]);
  for (const column of ['url', '0', '4', 'D']) {
    await expect(readAs('a.csv', csv, column)).rejects.toMatchObject(refusal('NO_SUCH_COLUMN', /"Rank" \(A\)/));
  }
  await expect(readAs('a.csv', `url,url\n${A},${B}`, 'url')).rejects.toMatchObject({ code: 'AMBIGUOUS_COLUMN' });
});
