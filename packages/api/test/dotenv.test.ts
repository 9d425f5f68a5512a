import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { loadDotenv, readDotenv } from '../src/environment/dotenv.js';

const folder = mkdtempSync(join(tmpdir(), 'visor-dotenv-'));
afterAll(() => rmSync(folder, { recursive: true }));

let count = 0;
function file(content) {
  const path = join(folder, `${count++}.env`);
  writeFileSync(path, content);
  return path;
}

const TEXT = `A=1\n# note\nexport B = two words # why\nC="a\\nb # c"\nD='$A\nnext'\nE=\nF=café\nA=last\n`;
const utf16 = Buffer.from(`\ufeff${TEXT}`, 'utf16le');

test.each([
  ['UTF-8', TEXT],
  ['UTF-8 with a mark and CRLF', `\ufeff${TEXT.replaceAll('\n', '\r\n')}`],
  ['UTF-16', utf16],
  ['UTF-16, big-endian', Buffer.from(utf16).swap16()],
])('reads %s', (_name, content) => {
  const variables = { A: 'last', B: 'two words', C: 'a\nb # c', D: '$A\nnext', E: '', F: 'café' };
  expect(readDotenv(file(content)).variables).toEqual(variables);
});

test('another encoding does no harm in a comment', () => {
  expect(readDotenv(file(Buffer.from('# café\nA=1', 'latin1'))).variables).toEqual({ A: '1' });
});

test.each([
  ['a value for F that is not in UTF-8', Buffer.from(TEXT, 'latin1')],
  ['is not text', Buffer.from(TEXT, 'utf16le')],
  ['sets no variable', '{ "A": 1 }'],
  ['larger than 100 KiB', `A=${'x'.repeat(102_400)}`],
])('refuses with "%s"', (problem, content) => {
  const error = { code: 'BAD_DOTENV', message: expect.stringContaining(problem) };
  expect(() => readDotenv(file(content))).toThrow(expect.objectContaining(error));
});

test('a missing file or a folder is named, with the flag', () => {
  expect(() => readDotenv(join(folder, 'none'))).toThrow(/none, named by --dotenv .*ENOENT/);
  expect(() => readDotenv(folder)).toThrow(/named by --dotenv .*EISDIR/);
});

test('the environment wins even if empty, then the first file, and what dotenvx must decrypt stays unset', () => {
  const names = ['T_REAL', 'T_BOTH', 'T_LATER', 'T_SEALED', 'DOTENV_PUBLIC_KEY'];
  onTestFinished(() => {
    for (const name of names) delete process.env[name];
  });
  process.env.T_REAL = '';
  loadDotenv([file('T_REAL=1\nT_BOTH=1'), file('T_BOTH=2\nT_LATER=2\nDOTENV_PUBLIC_KEY=k\nT_SEALED=encrypted:x')]);
  expect(names.map((name) => process.env[name])).toEqual(['', '1', '2', undefined, 'k']);
});

test('a value that dotenvx may expand is set only after the top level has had its turn', () => {
  onTestFinished(() => {
    delete process.env.T_URL;
  });
  const paths = [file('T_URL=$HOST/db')];
  loadDotenv(paths, ['/project/node_modules/@dotenvx/dotenvx']);
  expect(process.env.T_URL).toBeUndefined();
  loadDotenv(paths);
  expect(process.env.T_URL).toBe('$HOST/db');
});
