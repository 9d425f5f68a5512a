import 'reflect-metadata';
import { KeyObject, webcrypto } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import * as x509 from '@peculiar/x509';
import { expect, onTestFinished } from 'vitest';

export const PHASES = ['redirectMs', 'dnsMs', 'connectMs', 'tlsMs', 'waitMs', 'downloadMs'];
export const EXPIRY = '2099-01-02T03:04:05.000Z';

export function expectPhases(sample, happened) {
  expect(PHASES.filter((phase) => sample[phase] !== null)).toEqual(happened.map((phase) => `${phase}Ms`));
  for (const phase of happened) expect(sample[`${phase}Ms`]).toBeGreaterThan(0);
  const sum = PHASES.reduce((total, phase) => total + sample[phase], 0);
  if (sample.error !== null) return expect(sum).toBeLessThanOrEqual(sample.totalMs + 1e-6);
  expect(sum).toBeCloseTo(sample.totalMs, 6);
  expect(sample.ttfbMs + sample.downloadMs).toBeCloseTo(sample.totalMs, 6);
}

/** Listens until the test ends, and then expects the client to have closed every connection. */
export async function listen(server, scheme = 'http', host = '127.0.0.1') {
  const open = new Set();
  server.on('connection', (socket) => {
    open.add(socket);
    socket.on('close', () => open.delete(socket)).on('error', () => {});
  });
  await once(server.listen(0, host), 'listening');
  onTestFinished(async () => {
    server.close();
    for (const socket of open) await new Promise((resolve) => socket.once('close', resolve));
  });
  const { port } = server.address();
  return { server, port, url: `${scheme}://${net.isIPv6(host) ? `[${host}]` : host}:${port}/` };
}

export async function serve(handler = (_, response) => response.end('ok'), identity = undefined) {
  const requests = [];
  const server = identity ? https.createServer(identity, handler) : http.createServer(handler);
  server.on('request', (request) => requests.push(request));
  return { ...(await listen(server, identity ? 'https' : 'http')), requests };
}

export function serveRaw(onRequest) {
  return listen(net.createServer((socket) => socket.once('data', () => onRequest(socket))));
}

/** A DNS server. `answer` gives a name's IPv4 or unabridged IPv6 addresses, or nothing for an unknown name. */
export async function serveDns(answer) {
  const socket = createSocket('udp4');
  const asked = [];
  socket.on('message', async (query, peer) => {
    const labels = [];
    let at = 12;
    for (; query[at] > 0; at += query[at] + 1) labels.push(query.toString('latin1', at + 1, at + 1 + query[at]));
    const name = labels.join('.').toLowerCase();
    const type = query.readUInt16BE(at + 1);
    asked.push(name);
    const addresses = await answer(name);
    const records = (addresses ?? [])
      .filter(type === 1 ? net.isIPv4 : net.isIPv6)
      .map((ip) => (type === 1 ? Buffer.from(ip.split('.')) : Buffer.from(ip.replaceAll(':', ''), 'hex')))
      .map((data) => Buffer.of(0xc0, 12, 0, type, 0, 1, 0, 0, 0, 60, 0, data.length, ...data));
    const head = Buffer.of(query[0], query[1], 0x81, addresses ? 0x80 : 0x83, 0, 1, 0, records.length, 0, 0, 0, 0);
    socket.send([head, query.subarray(12, at + 5), ...records], peer.port, peer.address);
  });
  await new Promise((resolve) => socket.bind(0, '127.0.0.1', resolve));
  onTestFinished(() => void socket.close());
  return { dnsServers: [`127.0.0.1:${socket.address().port}`], asked };
}

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const newKeys = () => webcrypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);
const COMMON = { notBefore: new Date(0), notAfter: new Date(EXPIRY), signingAlgorithm: ALGORITHM };

export async function createAuthority() {
  const authorityKeys = await newKeys();
  const authority = await x509.X509CertificateGenerator.createSelfSigned({
    ...COMMON,
    name: 'CN=Test CA',
    keys: authorityKeys,
    extensions: [new x509.BasicConstraintsExtension(true, 0, true)],
  });
  async function issue({ name = 'localhost', ip = '127.0.0.1', notAfter = EXPIRY, isSelfSigned = false } = {}) {
    const keys = await newKeys();
    const names = [
      { type: 'dns', value: name },
      { type: 'ip', value: ip },
    ];
    const certificate = await x509.X509CertificateGenerator.create({
      ...COMMON,
      notAfter: new Date(notAfter),
      subject: `CN=${name}`,
      issuer: isSelfSigned ? `CN=${name}` : authority.subject,
      publicKey: keys.publicKey,
      signingKey: (isSelfSigned ? keys : authorityKeys).privateKey,
      extensions: [new x509.SubjectAlternativeNameExtension(names)],
    });
    const key = KeyObject.from(keys.privateKey).export({ format: 'pem', type: 'pkcs8' });
    return { cert: certificate.toString('pem'), key };
  }
  return { ca: authority.toString('pem'), issue };
}
