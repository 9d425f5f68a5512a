import { randomBytes } from 'node:crypto';
import { getEventListeners } from 'node:events';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { measureUrl } from '../../src/measure/index.js';
import { expectPhases, serve, serveRaw } from './rig.js';

test('a URL with an IP address has no DNS phase, and each delay lands in its own phase', async () => {
  const { url, requests } = await serve((_, response) => {
    setTimeout(() => response.write('a', () => setTimeout(() => response.end('b'), 50)), 100);
  });
  const sample = await measureUrl(url);
  expect(sample).toMatchObject({ url, finalUrl: url, ok: true, status: 200, ip: '127.0.0.1', redirects: 0, bytes: 2 });
  expectPhases(sample, ['connect', 'wait', 'download']);
  expect(sample.waitMs).toBeGreaterThan(95);
  expect(sample.waitMs + sample.downloadMs).toBeGreaterThan(145);
  expect(requests[0].headers).toMatchObject({
    host: new URL(url).host,
    'user-agent': expect.stringContaining('taskvisor'),
    'accept-encoding': 'gzip, deflate, br',
  });
});

test('a wall clock that steps back changes no timing', async () => {
  onTestFinished(() => void vi.useRealTimers());
  const { url } = await serve((_, response) => {
    vi.setSystemTime(Date.now() - 3_600_000);
    setTimeout(() => response.end(), 50);
  });
  const sample = await measureUrl(url);
  expect(Date.now()).toBeLessThan(Date.parse(sample.time));
  expectPhases(sample, ['connect', 'wait', 'download']);
  expect(sample.waitMs).toBeGreaterThan(45);
});

test('a server that never answers times out in the wait, and the samples beside it are good', async () => {
  const { url } = await serve((request, response) => request.url === '/' && response.end());
  const [good, silent] = await Promise.all([measureUrl(url), measureUrl(`${url}silent`, { timeout: 3000 })]);
  expect(good.ok).toBe(true);
  expect(silent).toMatchObject({ ok: false, error: 'TIMEOUT', errorPhase: 'wait', ttfbMs: null, bytes: null });
  expectPhases(silent, ['connect']);
  expect(silent.totalMs).toBeGreaterThan(2990);
});

const plain = Buffer.from(randomBytes(50_000).toString('hex'));
const zipped = gzipSync(plain);
test.each([
  ['plain', 'Content-Length: 100000\r\n', plain, 100_000],
  ['gzipped', `Content-Encoding: gzip\r\nContent-Length: ${zipped.length}\r\n`, zipped, zipped.length],
  ['chunked', 'Transfer-Encoding: chunked\r\n', `186a0\r\n${plain}\r\n0\r\n\r\n`, 100_000],
  ['ended by close', '', plain, 100_000],
])('a body that is %s is counted as sent, and its end is found', async (_, headers, body, bytes) => {
  const { url } = await serveRaw((socket) => {
    socket.write(`HTTP/1.1 200 OK\r\n${headers}\r\n`);
    socket[headers === '' ? 'end' : 'write'](body);
  });
  expect(await measureUrl(url, { maxBytes: 100_000 })).toMatchObject({ ok: true, bytes, truncated: false });
});

test('an endless body stops at the cap', async () => {
  const { url } = await serve((_, response) => response.on('drain', () => response.write(plain)).write(plain));
  const sample = await measureUrl(url, { maxBytes: 1_000_000 });
  expect(sample).toMatchObject({ ok: true, bytes: 1_000_000, truncated: true });
  expectPhases(sample, ['connect', 'wait', 'download']);
});

test('the deadline ends a body that drips', async () => {
  const { url } = await serve((_, response) => {
    const timer = setInterval(() => response.write('x'), 100);
    response.on('close', () => clearInterval(timer)).write('x');
  });
  const sample = await measureUrl(url, { timeout: 3000 });
  expect(sample).toMatchObject({ ok: false, status: 200, error: 'TIMEOUT', errorPhase: 'download' });
  expect(sample.bytes).toBeGreaterThan(0);
  expectPhases(sample, ['connect', 'wait']);
});

test('early hints are part of the wait, and are not the first byte', async () => {
  const { url } = await serveRaw((socket) => {
    socket.write('HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n');
    setTimeout(() => socket.write('HTTP/1.1 204 No Content\r\n\r\n'), 100);
  });
  const sample = await measureUrl(url);
  expect(sample.status).toBe(204);
  expect(sample.waitMs).toBeGreaterThan(95);
  expect(sample.ttfbMs).toBeGreaterThan(sample.waitMs);
});

const CHUNKED = 'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n';
test.each([
  ['nothing', '', { error: 'ECONNRESET', errorPhase: 'wait' }],
  ['another protocol', 'SSH-2.0\r\n', { error: 'HPE_INVALID_CONSTANT', errorPhase: 'wait' }],
  ['half a body', 'HTTP/1.1 200 OK\r\nContent-Length: 4\r\n\r\nab', { ok: false, errorPhase: 'download', bytes: 2 }],
  ['a broken chunk', `${CHUNKED}zz\r\n`, { ok: false, errorPhase: 'download' }],
  ['too much body', 'HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nabcd', { ok: true, bytes: 2 }],
  ['bare line feeds', 'HTTP/1.0 200 OK\nServer: old\n\nab', { ok: true, bytes: 2 }],
  ['a huge header', `HTTP/1.1 200 OK\r\nX: ${'x'.repeat(50_000)}\r\n\r\n`, { ok: true }],
  ['an upgrade', 'HTTP/1.1 101 Go\r\nConnection: upgrade\r\nUpgrade: x\r\n\r\n', { status: 101, error: null }],
  ['a 503', 'HTTP/1.1 503 Busy\r\n\r\n', { ok: false, status: 503, error: null }],
])('a server that sends %s is asked once', async (_, text, expected) => {
  let asked = 0;
  const { url } = await serveRaw((socket) => {
    asked++;
    socket.end(text);
  });
  expect(await measureUrl(url, { timeout: 10_000 })).toMatchObject(expected);
  expect(asked).toBe(1);
});

test('the signal rejects with its reason, and keeps no listener', async () => {
  const stop = new AbortController();
  const { url, requests } = await serve(() => stop.abort('enough'));
  await expect(measureUrl(url, { signal: stop.signal })).rejects.toBe('enough');
  await expect(measureUrl(url, { signal: stop.signal })).rejects.toBe('enough');
  expect(requests).toHaveLength(1);
  expect(getEventListeners(stop.signal, 'abort')).toEqual([]);
});
