import { expect, test } from 'vitest';
import { readAs, reading } from './rig.js';

const [A, B, C] = ['https://a.test/', 'https://b.test/x_(y)', 'https://c.test/'];
const FENCE = '```';

test.each([
  ['links with labels like URLs', `# Acme.test\n\n* [Acme.test](${A} "Title")\n* [${C}](<${B}>)`],
  ['references', `See [one][1] and [two].\n\n[1]: ${A}\n[two]: <${B}> "Title"`],
  ['definitions alone', `[1]: ${A}\n[2]: ${B}`],
  ['prose', `Go [up](#top), to **${A}**, or [mail](mailto:x@c.test) (or ${B}).\n\n[x](${A})`],
  ['HTML', `<p align="center">\n<a href="${A}">c.test</a></p>\n\n<!-- ${C} -->\n\n[x](${B})`],
  ['a table', `| Name | Link |\n| --- | --- |\n| Acme.test | [go](${A}) |\n| **Two** | \`${B}\` |`],
  ['a table of domains', 'Owner | Site\n--- | ---\nann.lee | `a.test`\nbo.kim | b.test/x_(y)'],
  ['a list in a fence', `Ours:\n\n${FENCE}\n${A}\n${B}\n${FENCE}`],
])('Markdown with %s, whatever its name', async (_, text) => {
  for (const name of ['a.md', 'a']) expect(await readAs(name, text)).toEqual(reading([A, B]));
});

test('what is left out is told of, with its line', async () => {
  const text = [
    `[![Build](${C}badge.svg)](${A}) ![](logo.png)`,
    'The [guide](docs/guide.md) is',
    `at <${B}>.`,
    `${FENCE}sh\ncurl ${C}api\n${FENCE}`,
    '- Built on socket.test',
    `\n#${C}old`,
  ].join('\n');
  expect(await readAs('a.md', text)).toEqual(
    reading(
      [A, B],
      /line 1: .*image/,
      /line 2: .*no host/,
      /line 5: .*code/,
      /line 7: .*a name/,
      /line 9: .*commented/,
    ),
  );
});

test('a plain list keeps its URLs as they are', async () => {
  const urls = [`${A}__init__.py`, `${A}Inc.`, `${A}a*b*c`];
  expect(await readAs('a.md', urls.join('\n'))).toEqual(reading(urls));
  expect(await readAs('a.md', '# Ours\n- a.test\n- [x] c.test')).toEqual(reading([A, C]));
});

test('a space or a bar does not cut a URL in silence', async () => {
  const spaced = `- [x](${A}Price List.pdf)\n- ${C}Q3 plan.pdf`;
  expect(await readAs('a.md', spaced)).toEqual(reading([`${A}Price%20List.pdf`, `${C}Q3%20plan.pdf`], /line 1: .*%20/));
  const barred = `| URL |\n| - |\n| ${A}?f=x\\|y |\n| ${C}?f=x|y |`;
  expect(await readAs('a.md', barred)).toEqual(reading([`${A}?f=x|y`, `${C}?f=x`], /line 4: .*more cells/));
});

test('--column reads one column of the tables', async () => {
  const text = `See ${C}\n\n| Live | Staging |\n| - | - |\n| [x](${A}) | ${B} |`;
  expect(await readAs('a.md', text)).toEqual(reading([C, A, B]));
  for (const column of ['staging', '2', 'B']) expect(await readAs('a.md', text, column)).toEqual(reading([B]));
  await expect(readAs('a.md', text, 'Old')).rejects.toMatchObject({ code: 'NO_SUCH_COLUMN' });
});
