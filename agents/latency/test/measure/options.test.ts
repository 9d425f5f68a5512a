import { expect, test } from 'vitest';
import { measureUrl, withoutCredentials } from '../../src/measure/index.js';

test.each([
  [{ timeout: 0 }, '"timeout"'],
  [{ timeout: '5s' }, '"timeout"'],
  [{ timeout: 2 ** 31 }, '"timeout"'],
  [{ timeoutMs: 5 }, 'no option "timeoutMs"'],
  [{ method: 'GET /' }, '"method"'],
  [{ method: 'connect' }, '"method"'],
  [{ family: 5 }, '"family"'],
  [{ insecure: 'false' }, '"insecure"'],
  [{ follow: 0 }, '"follow"'],
  [{ maxBytes: -1 }, '"maxBytes"'],
  [{ ca: 'ca.pem' }, '"ca"'],
  [{ ca: '-----BEGIN CERTIFICATE-----\nsecret\n-----END CERTIFICATE-----' }, '"ca"'],
  [{ dnsServers: ['dns.test'] }, '"dnsServers"'],
  [{ dnsServers: ['127.0.0.1:0'] }, '"dnsServers"'],
  [{ signal: {} }, '"signal"'],
  [{ headers: new Headers({ a: 'secret' }) }, '"headers"'],
  [{ headers: { 'Bearer secret': '' } }, 'header 1'],
  [{ headers: { 'X-Key': 'secret\r\nX: y' } }, '"X-Key"'],
  [{ headers: { 'Content-Length': '5' } }, 'no body'],
  [{ headers: { 'Content-Length': '0' }, data: 'secret' }, 'sent for you'],
  [{ data: { password: 'secret' } }, '"data"'],
  ...['', '200,', 'ok', '2x0', 99, 200.5, [], null].map((expectStatus) => [{ expectStatus }, '"expectStatus"']),
  ...['', [], 5, /a/].map((expectText) => [{ expectText }, '"expectText"']),
  [{ expectText: 'a', method: 'head' }, 'HEAD'],
  [{ expectText: 'a', maxBytes: 0 }, '"maxBytes"'],
  [{ expectText: 'a', maxBytes: Infinity }, '64 MiB'],
  ...[
    'a.test:127.0.0.1',
    'a.test:0:127.0.0.1',
    'a.test:80:b.test',
    '*.test:80:127.0.0.1',
    'http://a.test:80:::1',
    [5],
  ].map((resolve) => [{ resolve }, 'HOST:PORT:ADDRESS']),
])('%j is refused', async (options, cause) => {
  const error = await measureUrl('', options).catch((thrown) => thrown);
  expect(error).toMatchObject({ code: 'BAD_OPTION', message: expect.stringContaining(cause) });
  expect(error.message).not.toContain('secret');
});

test.each([
  ['http://me:secret@[/', 'http://[/', 'BAD_URL'],
  ['ftp://me:secret@127.0.0.1/', 'ftp://127.0.0.1/', 'UNSUPPORTED_PROTOCOL'],
])('%s gives a failed sample', async (given, url, error) => {
  expect(await measureUrl(given)).toMatchObject({ url, ok: false, error, errorPhase: null, totalMs: null });
});

test.each([
  ['https://me:p@ss@site.test/a?b', 'https://site.test/a?b'],
  ['https://token@site.test/', 'https://site.test/'],
  ['https://site.test/@me', 'https://site.test/@me'],
  ['https://me:pa/ss@site.test/', 'https://site.test/'],
  ['me:pass@site.test', 'site.test'],
])('%s is shown as %s', (url, shown) => {
  expect(withoutCredentials(url)).toBe(shown);
});
