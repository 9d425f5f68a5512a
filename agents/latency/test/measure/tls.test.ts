import { expect, test } from 'vitest';
import { measureUrl } from '../../src/measure/index.js';
import { createAuthority, EXPIRY, expectPhases, serve, serveRaw } from './rig.js';

const { ca, issue } = await createAuthority();

test('five rounds make five connections and five full handshakes', async () => {
  const { server, port } = await serve(
    (_, response) => response.setHeader('Connection', 'keep-alive').end(),
    await issue(),
  );
  const handshakes = [];
  server.on('secureConnection', (socket) => handshakes.push([socket.servername, socket.isSessionReused()]));
  for (let round = 0; round < 5; round++) {
    const sample = await measureUrl(`https://localhost:${port}/`, { ca });
    expect(sample).toMatchObject({ ok: true, certExpires: EXPIRY });
    expectPhases(sample, ['dns', 'connect', 'tls', 'wait', 'download']);
  }
  expect(handshakes).toEqual(Array(5).fill(['localhost', false]));
});

test.each([
  ['CERT_HAS_EXPIRED', { notAfter: '2001-01-01T00:00:00.000Z' }],
  ['ERR_TLS_CERT_ALTNAME_INVALID', { name: 'other.test', ip: '127.0.0.9' }],
  ['DEPTH_ZERO_SELF_SIGNED_CERT', { isSelfSigned: true }],
])('a bad certificate gives %s, and gets no request unless insecure', async (error, flaw) => {
  const { url, requests } = await serve(undefined, await issue(flaw));
  const sample = await measureUrl(url, { ca });
  expect(sample).toMatchObject({ ok: false, error, errorPhase: 'tls', certExpires: flaw.notAfter ?? EXPIRY });
  expectPhases(sample, ['connect']);
  expect(requests).toHaveLength(0);
  expect((await measureUrl(url, { insecure: true })).ok).toBe(true);
});

test("one measurement's authority is not trusted by the next", async () => {
  const { url } = await serve(undefined, await issue());
  expect((await measureUrl(url, { ca })).ok).toBe(true);
  expect((await measureUrl(url)).error).toBe('UNABLE_TO_VERIFY_LEAF_SIGNATURE');
});

test.each([
  ['stalls', () => {}, 'TIMEOUT'],
  ['is cut off', (socket) => socket.end(), 'ECONNRESET'],
  ['meets plain HTTP', (socket) => socket.end('HTTP/1.1 400 Bad\r\n\r\n'), expect.stringMatching(/^ERR_SSL_/)],
])('a handshake that %s fails in its phase', async (_, onHello, error) => {
  const { port } = await serveRaw(onHello);
  const timeout = error === 'TIMEOUT' ? 1000 : undefined;
  expect(await measureUrl(`https://127.0.0.1:${port}/`, { timeout })).toMatchObject({ error, errorPhase: 'tls' });
});
