import { createSecureContext } from 'node:tls';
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

const SOON = '2098-01-01T00:00:00.000Z';
test.each([
  [SOON, EXPIRY],
  [EXPIRY, SOON],
  [SOON, undefined],
])('of certificates that end %s and, after a redirect, %s, the earliest shows', async (first, last) => {
  const { url: location } = await serve(undefined, last && (await issue({ notAfter: last })));
  const { url } = await serve(
    (_, response) => response.writeHead(302, { location }).end(),
    await issue({ notAfter: first }),
  );
  expect(await measureUrl(url, { ca })).toMatchObject({ ok: true, redirects: 1, certExpires: SOON });
});

test('a server that needs SNI is reached by its address, with a Host header or with "resolve"', async () => {
  const context = createSecureContext(await issue({ name: 'site.test', ip: '127.0.0.9' }));
  const { url, port, requests } = await serve(undefined, { SNICallback: (_, done) => done(null, context) });
  expect((await measureUrl(url, { ca })).errorPhase).toBe('tls');
  expect((await measureUrl(url, { ca, headers: { Host: 'other.test' } })).error).toBe('ERR_TLS_CERT_ALTNAME_INVALID');
  expect((await measureUrl(url, { ca, headers: { Host: 'Site.test:8443' } })).ok).toBe(true);
  const sample = await measureUrl(`https://site.test:${port}/`, { ca, resolve: `site.test:${port}:127.0.0.1` });
  expect(sample).toMatchObject({ ok: true, ip: '127.0.0.1' });
  expectPhases(sample, ['connect', 'tls', 'wait', 'download']);
  expect(requests.map(({ socket, headers }) => [socket.servername, headers.host])).toEqual([
    ['site.test', 'Site.test:8443'],
    ['site.test', `site.test:${port}`],
  ]);
});

test("with a Host header, a certificate for the URL's own address or name is still good", async () => {
  const { url, port } = await serve(undefined, await issue());
  const options = { ca, headers: { Host: 'site.test' } };
  for (const own of [url, `https://localhost:${port}/`]) expect((await measureUrl(own, options)).ok).toBe(true);
});

test('a handshake goes on with a server that knows no secure renegotiation', async () => {
  // A ServerHello of TLS 1.2 with no extensions. The server then hangs up, which only a client that goes on sees.
  const hello = Buffer.from(`160303002a020000260303${'ab'.repeat(32)}00c02f00`, 'hex');
  const { port } = await serveRaw((socket) => socket.end(hello));
  expect((await measureUrl(`https://127.0.0.1:${port}/`)).error).toBe('ECONNRESET');
});
