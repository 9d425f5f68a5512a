import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { createSecureContext, createServer } from 'node:tls';
import { takeSample } from './measurement.js';
import { NameLookup } from './name-lookup.js';
import { withDefaults } from './options.js';
import type { Sample } from './sample.js';
import { throwawayCertificate } from './throwaway-certificate.js';

const HOST = 'warm-up.localhost';
const LOOPBACK = { host: '127.0.0.1', address: '127.0.0.1', port: 0, exclusive: true };
const SETTINGS = withDefaults({ timeout: 2000, family: 4 });

// A redirect with a cookie, and then chunks, so that every part of a sample has run once.
const REDIRECT = `HTTP/1.1 302 Found\r\nLocation: /next\r\nSet-Cookie: a=b; Domain=${HOST}\r\n\r\n`;
const ANSWER = 'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nok\r\n0\r\n\r\n';

let warmed: Promise<unknown> | undefined;

/** Pays, once, for what Node loads and compiles on a first request. Its peers are in this process, on loopback. */
export function warmUp(): Promise<unknown> {
  // Where listening is forbidden, a slower first sample is better than none.
  warmed ??= Promise.allSettled([rehearseRequest(), rehearseLookup()]);
  return warmed;
}

export async function rehearseRequest(): Promise<Sample> {
  const { cert, key } = throwawayCertificate(HOST);
  const server = createServer({ cert, key }, (socket) => {
    socket.on('error', () => socket.destroy());
    socket.once('data', (request) => socket.end(request.includes('a=b') ? ANSWER : REDIRECT));
  });
  server.on('connection', (socket) => socket.unref());
  try {
    await once(server.listen(LOOPBACK), 'listening');
    const tools = { trust: createSecureContext({ ca: cert }), names: new NameLookup(undefined) };
    return await takeSample(`https://${HOST}:${(server.address() as AddressInfo).port}/`, SETTINGS, tools);
  } finally {
    server.close();
  }
}

export async function rehearseLookup(): Promise<Sample> {
  const server = createSocket('udp4');
  server.on('message', (query, { port, address }) => {
    // The question comes back with the flags of "no such name".
    server.send([query.subarray(0, 2), Buffer.of(0x81, 0x83), query.subarray(4)], port, address, () => {});
  });
  try {
    const listening = once(server, 'listening');
    server.bind(LOOPBACK);
    await listening;
    const tools = { trust: createSecureContext(), names: new NameLookup([`127.0.0.1:${server.address().port}`]) };
    return await takeSample('http://warm-up.invalid./', SETTINGS, tools);
  } finally {
    server.close();
  }
}
