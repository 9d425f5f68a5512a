import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { readData } from '../src/commands/latency-data.js';

const folder = mkdtempSync(join(tmpdir(), 'visor-data-'));
afterAll(() => rmSync(folder, { recursive: true }));

function fileOf(name, bytes) {
  writeFileSync(join(folder, name), bytes);
  return `@${join(folder, name)}`;
}

test('values are joined, and a file keeps its bytes but for line ends', async () => {
  const body = await readData(['a=é\n', fileOf('form', Buffer.from('b=\xe9\r\nc\n', 'latin1'))], []);
  expect(body.toString('latin1')).toBe('a=\xc3\xa9\n&b=\xe9c');
});

test.each([
  ['is missing', `@${join(folder, 'absent')}`, /absent.*ENOENT/],
  ['is binary', fileOf('binary', Buffer.of(1, 0, 10)), /binary or UTF-16/],
  ['is too large', fileOf('large', Buffer.alloc(10 * 2 ** 20 + 1, 'a')), /at most 10 MiB/],
  ['is stdin, as the URLs are', '@-', /cannot both/],
])('a file that %s is refused', async (_, value, message) => {
  await expect(readData([value], ['-'])).rejects.toMatchObject({
    code: 'BAD_FLAG',
    message: expect.stringMatching(message),
  });
});
