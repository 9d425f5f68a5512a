import { execFile, execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, expect, test } from 'vitest';
import { rehearseLookup, rehearseRequest } from '../../src/measure/warm-up.js';
import { createAuthority, serve, serveDns, serveRaw } from './rig.js';

const LIBRARY = fileURLToPath(new URL('../../../../dist/latency.cjs', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'visor-measure-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** Measures in a new process, which has to end by itself long before the sample's deadline. */
async function measureInChild(url, options, { env = {}, before = '', after = '' } = {}) {
  const source = `const { measureUrl } = require(${JSON.stringify(LIBRARY)}); ${before}
    measureUrl(...${JSON.stringify([url, { timeout: 600_000, ...options }])}).then((sample) => {
      console.log(JSON.stringify(sample)); ${after}
    });`;
  const settings = { env: { ...process.env, ...env }, timeout: 140_000 };
  return JSON.parse((await promisify(execFile)(process.execPath, ['-e', source], settings)).stdout);
}

test('proxy variables are ignored', async () => {
  const { ca, issue } = await createAuthority();
  let proxied = 0;
  const proxy = await serveRaw((socket) => socket.end(String(++proxied)));
  const names = ['HTTP_PROXY', 'HTTPS_PROXY', 'ALL_PROXY', 'http_proxy', 'https_proxy'];
  const proxies = Object.fromEntries(names.map((name) => [name, proxy.url]));
  const env = { ...proxies, NODE_USE_ENV_PROXY: '1', NO_PROXY: '', no_proxy: '' };
  for (const { url } of [await serve(), await serve(undefined, await issue())]) {
    expect(await measureInChild(url, { ca }, { env })).toMatchObject({ ok: true, bytes: 2 });
  }
  expect(proxied).toBe(0);
});

test('a thread pool that is blocked holds up nothing', async () => {
  const { ca, issue } = await createAuthority();
  const { port } = await serve(undefined, await issue({ name: 'site.test' }));
  const { dnsServers } = await serveDns(() => ['127.0.0.1']);
  // Opening a pipe blocks the pool's only thread until the other end is opened.
  const pipe = join(folder, 'pipe');
  execFileSync('mkfifo', [pipe]);
  const child = {
    env: { UV_THREADPOOL_SIZE: '1', UV_USE_IO_URING: '0', PIPE: pipe },
    before: `fs.open(process.env.PIPE, 'r', () => {});`,
    after: `fs.openSync(process.env.PIPE, 'w');`,
  };
  expect((await measureInChild(`https://site.test:${port}/`, { ca, dnsServers }, child)).ok).toBe(true);
});

test('"ca" adds to the authorities that Node trusts', async () => {
  const usual = await createAuthority();
  const { url } = await serve(undefined, await usual.issue());
  const env = { NODE_EXTRA_CA_CERTS: join(folder, 'usual.pem') };
  writeFileSync(env.NODE_EXTRA_CA_CERTS, usual.ca);
  expect(
    (await measureInChild(url, { ca: (await usual.issue({ name: 'other.test', isSelfSigned: true })).cert }, { env }))
      .ok,
  ).toBe(true);
});

test('the warm-up goes through a whole verified request and a DNS answer', async () => {
  expect(await rehearseRequest()).toMatchObject({ ok: true, ip: '127.0.0.1', bytes: 2 });
  expect(await rehearseLookup()).toMatchObject({ error: 'ENOTFOUND', errorPhase: 'dns' });
});
