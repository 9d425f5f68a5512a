import { randomBytes } from 'node:crypto';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { decompress } from '../../src/measure/decompression.js';
import { measureUrl } from '../../src/measure/index.js';
import { expectPhases, serve } from './rig.js';

const serveBody = (body, headers = {}, status = 200) =>
  serve((_, response) => response.writeHead(status, headers).end(body));

test.each([
  [200, '200,3xx', true],
  [304, '200, 3XX', true],
  [204, '200,3xx', false],
  [404, 404, true],
  [401, [200, '40x'], true],
  [200, '4xx', false],
  [503, 200, false],
])('a %i, where %j is expected', async (status, expectStatus, ok) => {
  const sample = await measureUrl((await serveBody('', {}, status)).url, { expectStatus });
  expect(sample).toMatchObject({ ok, status, error: ok ? null : 'UNEXPECTED_STATUS', errorPhase: ok ? null : 'wait' });
  expect(sample.ttfbMs + sample.downloadMs).toBeCloseTo(sample.totalMs, 6);
});

test('what is expected is expected of the final answer', async () => {
  const { url } = await serve(({ url }, response) =>
    url === '/' ? response.writeHead(301, { location: '/new' }).end('moved') : response.end('here'),
  );
  expect((await measureUrl(url, { expectStatus: 301 })).error).toBe('UNEXPECTED_STATUS');
  expect((await measureUrl(url, { expectText: 'moved' })).error).toBe('TEXT_MISSING');
  expect((await measureUrl(url, { expectStatus: 301, expectText: 'moved', follow: false })).ok).toBe(true);
});

test('a wrong status is named before a missing text', async () => {
  const { url } = await serveBody('down', {}, 503);
  expect(await measureUrl(url, { expectText: 'up' })).toMatchObject({ ok: false, status: 503, error: null });
  expect((await measureUrl(url, { expectText: 'up', expectStatus: 200 })).error).toBe('UNEXPECTED_STATUS');
  expect((await measureUrl(url, { expectText: 'up', expectStatus: 503 })).error).toBe('TEXT_MISSING');
});

test('every text must be there, letter for letter, and a sample that lacks one keeps its times', async () => {
  const { url } = await serveBody('Welcome (back)');
  expect((await measureUrl(url, { expectText: ['(back)', 'Welcome'] })).ok).toBe(true);
  for (const expectText of ['welcome', 'W.lcome', ['Welcome', 'home']]) {
    const sample = await measureUrl(url, { expectText });
    expect(sample).toMatchObject({ ok: false, status: 200, bytes: 14, error: 'TEXT_MISSING', errorPhase: 'download' });
    expectPhases(sample, ['connect', 'wait', 'download']);
  }
});

const TEXT = 'Grüße, 5 €';
test('a text is found across chunks, and across the slices that are searched', async () => {
  const { url } = await serve((_, response) => {
    response.write('x'.repeat(65_536 - 3));
    for (const byte of Buffer.from(TEXT)) response.write(Buffer.of(byte));
    response.end();
  });
  expect((await measureUrl(url, { expectText: TEXT })).ok).toBe(true);
});

const gzipped = gzipSync(TEXT);
const named = Buffer.concat([gzipped.subarray(0, 10), Buffer.from('\x02\0abpage.html\0'), gzipped.subarray(10)]).fill(
  12,
  3,
  4,
);
test.each([
  ['gzip', 'as usual', gzipped],
  ['X-GZIP', 'with a file name', named],
  [
    'gzip',
    'with a wrong checksum and stray bytes',
    Buffer.concat([gzipped.subarray(0, -8), Buffer.from('12345678 junk')]),
  ],
  ['deflate', 'as usual', deflateSync(TEXT)],
  ['deflate', 'with no header', deflateRawSync(TEXT)],
  ['br', 'as usual', brotliCompressSync(TEXT)],
  ['gzip, br', 'one over the other', brotliCompressSync(gzipped)],
  ['UTF-8', 'which is no coding', Buffer.from(TEXT)],
])('a text is found under %s, %s', async (coding, _, body) => {
  const { url } = await serveBody(body, { 'content-encoding': coding });
  expect(await measureUrl(url, { expectText: TEXT })).toMatchObject({ ok: true, bytes: body.length });
});

test.each(['gzip', 'deflate', 'br'])('a body that only claims to be %s has no text', async (coding) => {
  const { url } = await serveBody(TEXT, { 'content-encoding': coding });
  expect((await measureUrl(url, { expectText: TEXT })).error).toBe('TEXT_MISSING');
});

const WESTERN = 'Gr\xfc\xdfe, 5 \x80';
const TOKYO = '\x93\x8c\x8b\x9e';
const bytesOf = (text) => Buffer.from(text, 'latin1');
test.each([
  ['its header', '; charset="ISO-8859-1"', bytesOf(WESTERN), TEXT],
  ['its header, not its tag', ';charset=Shift_JIS', bytesOf(`<meta charset=utf-8>${TOKYO}`), '東京'],
  ['its tag', '', bytesOf(`<!-- <meta charset=koi8-r> --><META content="text/html; charset=sjis">${TOKYO}`), '東京'],
  ['its XML declaration', '', bytesOf(`<?xml version="1.0" encoding='Shift_JIS'?>${TOKYO}`), '東京'],
  ['its byte order mark', '; charset=utf-8', Buffer.from(`\ufeff${TEXT}`, 'utf16le'), TEXT],
  ['UTF-8, if its charset is unknown', '; charset=nonsense', Buffer.from(TEXT), TEXT],
  ['Windows-1252, if it names none', '', bytesOf(WESTERN), TEXT],
])('a body is read by %s', async (_, parameter, body, expectText) => {
  const { url } = await serveBody(body, { 'content-type': `text/html${parameter}` });
  expect((await measureUrl(url, { expectText })).ok).toBe(true);
});

test.each([
  ['identity', Buffer.from],
  ['gzip', gzipSync],
  ['br', brotliCompressSync],
])('with %s, only what maxBytes lets through is searched', async (coding, compress) => {
  const { url } = await serveBody(compress(`first ${randomBytes(10_000).toString('hex')} last`), {
    'content-encoding': coding,
  });
  const measure = (expectText) => measureUrl(url, { expectText, maxBytes: 2000 });
  expect(await measure('first')).toMatchObject({ ok: true, truncated: true, bytes: 2000 });
  expect(await measure('last')).toMatchObject({ error: 'TEXT_MISSING', truncated: true });
});

test('a small body that unpacks to a huge one is unpacked only so far', async () => {
  const body = await decompress(gzipSync(Buffer.alloc(5_000_000)), ['gzip'], 100_000, new AbortController().signal);
  expect(body).toHaveLength(100_000);
});
