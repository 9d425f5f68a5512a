import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { expect, onTestFinished, test } from 'vitest';
import { measureUrl } from '../../src/measure/index.js';
import { NameLookup } from '../../src/measure/name-lookup.js';
import { readSystemNames } from '../../src/measure/system-names.js';
import { expectPhases, listen, serve, serveDns } from './rig.js';

const LOOPBACK_V6 = `${'0000:'.repeat(7)}0001`;

test('slow names hold up no others', async () => {
  const { port } = await serve();
  let release = () => {};
  const released = new Promise((resolve) => {
    release = resolve;
  });
  const { dnsServers } = await serveDns(async (name) => {
    if (name.startsWith('slow')) await released;
    return ['127.0.0.1'];
  });
  const start = (kind, length) =>
    Promise.all(Array.from({ length }, (_, at) => measureUrl(`http://${kind}${at}.test:${port}/`, { dnsServers })));
  const waiting = start('slow', 4);
  const fast = await start('fast', 20);
  release();
  const slow = await waiting;
  for (const sample of [...fast, ...slow]) expectPhases(sample, ['dns', 'connect', 'wait', 'download']);
  expect(Math.max(...fast.map(({ totalMs }) => totalMs))).toBeLessThan(Math.min(...slow.map(({ dnsMs }) => dnsMs)));
});

test('an unknown name, and one that gets no answer, fail in the DNS phase', async () => {
  const { dnsServers } = await serveDns((name) => (name === 'silent.test' ? new Promise(() => {}) : undefined));
  const unknown = await measureUrl('http://unknown.test/', { dnsServers });
  expect(unknown).toMatchObject({ error: 'ENOTFOUND', errorPhase: 'dns', ip: null });
  expectPhases(unknown, []);
  const silent = await measureUrl('http://silent.test/', { dnsServers, timeout: 100 });
  expect(silent).toMatchObject({ error: 'TIMEOUT', errorPhase: 'dns' });
});

test('the hosts file, localhost and search domains are honoured', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'visor-names-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const files = [join(folder, 'hosts'), join(folder, 'resolv.conf')];
  writeFileSync(files[0], '# 127.0.0.9 wiki\r\n::1 wiki\r\n127.0.0.5\tbox  Wiki # web\r\n');
  writeFileSync(files[1], 'domain old.test\nsearch a.test b.test.\noptions rotate ndots:2\n');
  const { dnsServers, asked } = await serveDns((name) => (name === 'web.eu.b.test' ? ['127.0.0.6'] : undefined));
  const find = (host, family) => new NameLookup(dnsServers, readSystemNames(...files)).addressesOf(host, family);

  expect(await find('wiki')).toEqual(['127.0.0.5', '::1']);
  expect(await find('app.localhost', 6)).toEqual(['::1']);
  expect(await find('web.eu', 4)).toEqual(['127.0.0.6']);
  expect(asked.splice(0)).toEqual(['web.eu.a.test', 'web.eu.b.test']);
  await expect(find('x.y.z', 4)).rejects.toThrow('ENOTFOUND');
  await expect(find('web.eu.', 4)).rejects.toThrow('ENOTFOUND');
  expect(asked).toEqual(['x.y.z', 'x.y.z.a.test', 'x.y.z.b.test', 'web.eu']);
  writeFileSync(files[0], '127.0.0.7 wiki');
  expect(await find('wiki')).toEqual(['127.0.0.7']);
});

test('a refused address falls back to the next, within the family that was asked for', async () => {
  const server = createServer((_, response) => response.end());
  const { port, url: literal } = await listen(server, 'http', '::1');
  const { dnsServers } = await serveDns(() => ['127.0.0.3', LOOPBACK_V6]);
  const url = `http://both.test:${port}/`;
  expect(await measureUrl(url, { dnsServers })).toMatchObject({ ok: true, ip: '::1' });
  expect(await measureUrl(url, { dnsServers, family: 6 })).toMatchObject({ ok: true, ip: '::1' });
  const refused = await measureUrl(url, { dnsServers, family: 4 });
  expect(refused).toMatchObject({ error: 'ECONNREFUSED', errorPhase: 'connect', ip: '127.0.0.3' });
  expectPhases(refused, ['dns']);
  expect(await measureUrl(literal)).toMatchObject({ ok: true, dnsMs: null });
  expect((await measureUrl(literal, { family: 4 })).error).toBe('WRONG_IP_FAMILY');
});

/** A server on 127.0.0.1 whose backlog is full, so that the kernel ignores new connections until `release`. */
async function serveStalled() {
  const gate = new Int32Array(new SharedArrayBuffer(4));
  const source = `const { parentPort, workerData } = require('node:worker_threads');
    const server = require('node:http').createServer((_, response) => response.end());
    server.listen({ port: 0, host: '127.0.0.1', backlog: 1 }, () => {
      parentPort.postMessage(server.address().port);
      Atomics.wait(workerData, 0, 0);
    });`;
  const worker = new Worker(source, { eval: true, workerData: gate });
  const [port] = await once(worker, 'message');
  const fillers = [1, 2].map(() => connect(port, '127.0.0.1').on('error', () => {}));
  await Promise.all(fillers.map((socket) => once(socket, 'connect')));
  onTestFinished(async () => {
    for (const socket of fillers) socket.destroy();
    await worker.terminate();
  });
  return { port, release: () => Atomics.store(gate, 0, 1) && Atomics.notify(gate, 0) };
}

test('a first address that is slow to connect is not given up', async () => {
  const { port, release } = await serveStalled();
  const { dnsServers } = await serveDns(() => {
    setTimeout(release, 400);
    return ['127.0.0.1', '127.0.0.2'];
  });
  const sample = await measureUrl(`http://slow.test:${port}/`, { dnsServers });
  expect(sample).toMatchObject({ ok: true, ip: '127.0.0.1' });
  expect(sample.dnsMs + sample.connectMs).toBeGreaterThan(395);
});

test('a first address that never connects is overtaken by the second', async () => {
  const { port } = await serveStalled();
  const second = createServer((_, response) => response.end()).listen(port, '127.0.0.2');
  onTestFinished(() => void second.close());
  const { dnsServers } = await serveDns(() => ['127.0.0.1', '127.0.0.2']);
  const sample = await measureUrl(`http://dead.test:${port}/`, { dnsServers });
  expect(sample).toMatchObject({ ok: true, ip: '127.0.0.2' });
  expect(sample.connectMs).toBeGreaterThan(245);
  const alone = await measureUrl(`http://127.0.0.1:${port}/`, { timeout: 100 });
  expect(alone).toMatchObject({ error: 'TIMEOUT', errorPhase: 'connect', connectMs: null });
});

test('"resolve" stands in for DNS at its host and port alone, after a redirect too', async () => {
  const last = await serve();
  const { url } = await serve((_, response) =>
    response.writeHead(302, { location: `http://xn--bcher-kva.test:${last.port}/` }).end(),
  );
  const { dnsServers, asked } = await serveDns(() => undefined);
  const measure = (resolve, family) => measureUrl(url, { resolve, family, dnsServers });
  const entry = (addresses) => `Bücher.test:${last.port}:${addresses}`;

  const entries = [entry('127.0.0.3'), entry('127.0.0.4,[::1],127.0.0.1'), `*:${last.port}:127.0.0.5`];
  expect(await measure(entries)).toMatchObject({ ok: true, ip: '127.0.0.1', dnsMs: null });
  expect(await measure(entry('::1'), 4)).toMatchObject({ error: 'WRONG_IP_FAMILY', ip: '::1' });
  expect(asked).toEqual([]);
  expect((await measure(['bücher.test:1:127.0.0.1', `other.test:${last.port}:127.0.0.1`])).error).toBe('ENOTFOUND');
});
