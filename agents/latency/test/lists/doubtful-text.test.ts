import { expect, test } from 'vitest';
import { readAs, reading } from './rig.js';

const [A, B, C] = ['https://a.test/', 'https://b.test/', 'https://c.test/'];

test.each<[string, string, string[], ...RegExp[]]>([
  ['a name like a domain', `- One ${A}\n- Two ${B}\n- Acme.test ${C}news`, [A, B, `${C}news`]],
  ['names that are all like domains', `X.test,${A}\nY.test,${B}`, [A, B], /line 1: only column B .*line 2.*--column/],
  ['names of any length, or none', `Main site ${A}\n${B}\nShop #2 ${C} # new`, [A, B, C]],
  ['a name like a domain on the only line', `Acme.test ${A}news`, [`${A}news`], /line 1: .*"Acme.test"/],
  ['a name before a URL with a comma', `Shop ${A}x,y.test\nHelp ${B}`, [`${A}x,y.test`, B], /line 1: .*one URL/],
  ['a header of words', `URL Owner\n${A}x Ann\nb.test Bo`, [`${A}x`, B]],
  ['a domain and a URL on the only line', `a.test, ${B}`, [A, B], /line 1: "a.test" .*may be a name/],
  ['an owner after a domain', `URL Owner\n${A} Ann\nb.test bo.kim`, [A, B]],
  ['an owner before a domain', 'Rank Owner URL\n1 ann.lee a.test', [A], /line 2: "a.test" .*may be a name/],
  ['a space after each comma', `URL, Share\n${A}x;v=1, 5`, [`${A}x;v=1`]],
  ['a domain among named URLs', `One ${A}\nTwo ${B}\nAsk c.test`, [A, B, C], /line 3: .*may be a name/],
  ['a name with a number sign', `Title,URL\n#2 pick,${A}\n"#news",${B}\n#3,${C}`, [A, B, C]],
  ['a numbered line', `#1 ${A}\n#2 ${B}\n# old ${C}`, [A, B]],
  ['a row that may be commented out', `Title,URL\n#news,${A}\nx,${B}`, [B], /line 2: .*as a comment.*remove the #/],
  ['a rank that is commented out', `1,${A}\n#2,${B}\n3,${C}`, [A, C], /line 2: .*as a comment/],
  ['a URL with no scheme before //', `${A}\n//b.test/app.js`, [A], /line 2: .*https:\/\//],
  [
    'commas in every URL',
    `${A}@48.1,11.5,9z\n${A}?n=4,5,6`,
    [`${A}@48.1,11.5,9z`, `${A}?n=4,5,6`],
    /line 1: .*one URL/,
  ],
  ['commas in URLs under a heading', `url\n${A}x,y\n${A}?n=4,5`, [`${A}x,y`, `${A}?n=4,5`]],
  ['commas in a URL under a title', `Our sites, 2030\n${A}?n=4,5\n${B}`, [`${A}?n=4,5`, B]],
  ['semicolons in every URL', `${A}x;id=1\n${A}y;id=2`, [`${A}x;id=1`, `${A}y;id=2`], /line 1: .*one URL/],
  [
    'a status on most lines',
    `${A}p,404\n${B}q,200\n${C}r`,
    [`${A}p`, `${B}q`, `${C}r`],
    /line 1: .*",404" \(likewise line 2\)/,
  ],
  ['a status on one line', `${A}\n${B}\n${C}p,404`, [A, B, `${C}p,404`], /line 3: .*one URL.*--column 1/],
  ['no quotes in the last column', `n,url\nx,${A}?n=4,5,6\ny,${B}`, [`${A}?n=4,5,6`, B], /line 2: .*too many fields/],
  ['no quotes in a middle column', `n,url,code\nx,${A}?n=4,5,200\ny,${B},200`, [`${A}?n=4,5`, B], /line 2: /],
  ['no quotes, and padding', `n,url,,\nx,${A}?n=4,5,6\ny,${B},,`, [`${A}?n=4,5,6`, B], /line 2: /],
  ['no quotes, and no header', `x,${A}?n=4,5\ny,${B}`, [`${A}?n=4,5`, B], /line 1: /],
  ['no quotes, on the only row', `x,${A}?n=4,5`, [`${A}?n=4`], /line 1: .*end before ",5".*quotes/],
  ['no quotes in a remark', `url,note\n${A}p,very slow, ask\n${B}q,fine`, [`${A}p`, `${B}q`]],
  ['no quotes in a name', `n,url\nAcme, acme.test,${A}\ny,${B}`, [A, B], /line 2: .*later column/],
  [
    'spaces in file names',
    `${A}Price List.pdf\n${A}Q3 plan (2).docx`,
    [`${A}Price%20List.pdf`, `${A}Q3%20plan%20(2).docx`],
    /line 1: .*%20/,
  ],
  ['a space in a cell', `n,url\nx,${A}Price List.pdf`, [`${A}Price%20List.pdf`], /line 2: .*%20/],
  ['words after finished URLs', `${A} Home\n${B}x.html Our page\n${C}x - Help`, [A, `${B}x.html`, `${C}x`]],
  [
    'words that may go on with a URL',
    `${A}New York\n${B}node Node.js\n${C} Home`,
    [`${A}New`, `${B}node`, C],
    /line 1: .*"York" \(likewise line 2\)/,
  ],
  ['two URLs run together', `${A}x${B}\n${C}`, [`${A}x${B}`, C], /line 1: .*own line/],
  ['a URL in another column', `url,note\n${A},\n${B},moved to ${C}`, [A, B], /line 3: only column "url"/],
  ['a list as Python prints it', `['${A}', '${B}', '${C}']`, [A, B, C]],
  [
    'hosts and ports',
    'Server,Port\na.test,9443\nb.test,443\nc.test,80',
    ['https://a.test:9443/', B, 'http://c.test/'],
    /line 2: .*joined.*--column/,
  ],
  ['domains and paths', 'Site,Page\na.test,/x\na.test,/y?z\nb.test,', [`${A}x`, `${A}y?z`, B], /line 2: .*joined/],
  ['every part in a column', 'http,a.test,8080,/x', ['http://a.test:8080/x'], /line 1: .*joined/],
  ['paths beside whole URLs', `url,path\n${A}x,/x\n${B}y,/y`, [`${A}x`, `${B}y`]],
  ['headings with dots', `site.name,site.url\nOne,${A}`, [A]],
  ['a report of clicks', `Top pages,Clicks,CTR\n${A}p/1,12,4%\n"${A}?n=4,5",3,1%`, [`${A}p/1`, `${A}?n=4,5`]],
  ['Markdown in a cell', `url,text\n${A},"[x](${A})"\n${B},"a, b"`, [A, B], /line 2: only column/],
])('%s', async (_, content, urls, ...warnings) => {
  for (const name of ['list.csv', 'list.txt']) expect(await readAs(name, content)).toEqual(reading(urls, ...warnings));
});

test('where nothing else tells a word from the end of a URL, the name of the file does, with a warning', async () => {
  const content = `${A}x,home\n${B}y,help`;
  expect(await readAs('a.csv', content)).toEqual(reading([`${A}x`, `${B}y`], /line 1: .*end before ",home"/));
  expect(await readAs('a.txt', content)).toEqual(reading(content.split('\n'), /line 1: .*one URL/));
});

test('a name after a URL does not make a separator of its comma', async () => {
  for (const column of [undefined, '1']) {
    expect((await readAs('a.txt', `${A}?n=4,5 Shop\n${B}?n=6,7 Help`, column)).urls).toEqual([
      `${A}?n=4,5`,
      `${B}?n=6,7`,
    ]);
  }
});

test('the remedies that the warnings name settle the matter', async () => {
  expect(await readAs('a.txt', `url,note\n${A}\n${B}\n${C}p,404`)).toEqual(reading([A, B, `${C}p`]));
  expect(await readAs('a.txt', `${A}p,404\n${B}q,200`, '1')).toEqual(reading([`${A}p`, `${B}q`]));
  expect(await readAs('a.csv', `"${A}p,404"\n"${B}q,200"`)).toEqual(reading([`${A}p,404`, `${B}q,200`]));
  expect(await readAs('a.csv', 'Host,Port\na.test,9443', 'Host')).toEqual(reading([A]));
  expect(await readAs('a.csv', `X.test,${A}\nY.test,${B}`, 'B')).toEqual(reading([A, B]));
});
