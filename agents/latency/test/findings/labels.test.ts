import fc from 'fast-check';
import { expect, test } from 'vitest';
import { labelsOf, readable } from '../../src/findings/labels.js';

test('URLs that differ only in the middle get short labels that show the difference', () => {
  const urls = Array.from({ length: 200 }, (_, n) => `https://shop.example/${'a'.repeat(80)}-${n}-${'z'.repeat(60)}`);
  const labels = labelsOf(urls, 64);
  for (const [n, url] of urls.entries()) {
    const label = labels.get(url);
    expect(label).toMatch(new RegExp(`^shop\\.example/a+…a+-${n}-z+…z+$`));
    expect(label.length).toBeLessThan(70);
  }
});

test('no two URLs share a label', () => {
  const part = fc.constantFrom('a'.repeat(40), 'b', '/', '%D0%B6', '%d0%b6', 'ж', '…');
  const url = fc
    .tuple(fc.constantFrom('http://h', 'https://h'), fc.array(part))
    .map(([host, parts]) => host + parts.join(''));
  fc.assert(
    fc.property(fc.uniqueArray(url, { minLength: 10, maxLength: 40 }), (urls) => {
      expect(new Set(labelsOf(urls, 64).values()).size).toBe(urls.length);
    }),
  );
});

test('letters are decoded, and nothing that is unseen or would change the meaning', () => {
  expect(readable(new URL('https://пример.example/каталог?q=東京').href)).toBe('https://пример.example/каталог?q=東京');
  const kept = 'https://example.com/%2F%20%0A%E2%80%AE%E3%85%A4%D0%FF%C0%AF';
  expect(readable(kept)).toBe(kept);
});
