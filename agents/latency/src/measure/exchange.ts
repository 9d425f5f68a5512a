import { type IncomingMessage, request } from 'node:http';
import type { Socket } from 'node:net';
import type { Hop } from './hop.js';

export interface Answer {
  response: IncomingMessage;
  /** By `performance.now()`. */
  firstByteAtMs: number;
}

// What a browser would be sent is what is worth timing, so the body may come compressed.
const USUAL_HEADERS = {
  'User-Agent': 'Mozilla/5.0 (compatible; taskvisor-latency)',
  Accept: '*/*',
  'Accept-Encoding': 'gzip, deflate, br',
};
const MOST_HEADER_BYTES = 256 * 1024;

/** Sends the request, and waits for the head of the final answer. With no agent, no proxy or pool can come between. */
export function ask(socket: Socket, { url, method, headers }: Hop): Promise<Answer> {
  return new Promise((resolve, reject) => {
    const outgoing = request({
      createConnection: () => socket,
      method,
      path: url.pathname + url.search,
      headers: { Host: url.host, ...USUAL_HEADERS },
      maxHeaderSize: MOST_HEADER_BYTES,
      // Browsers bear with sloppy servers. Nothing can be smuggled on a connection that serves one request.
      insecureHTTPParser: true,
    });
    for (const [name, values] of headers) outgoing.setHeader(name, values.length === 1 ? values.join() : values);

    let firstByteAtMs: number | undefined;
    const noteArrival = (): void => {
      firstByteAtMs ??= performance.now();
    };
    const onAnswer = (response: IncomingMessage): void => {
      socket.off('data', noteArrival);
      resolve({ response, firstByteAtMs: firstByteAtMs ?? performance.now() });
    };
    socket.prependListener('data', noteArrival);
    // A 1xx answer, such as early hints, is part of the wait.
    outgoing.on('information', () => {
      firstByteAtMs = undefined;
    });
    outgoing.on('response', onAnswer).on('upgrade', onAnswer).on('error', reject).end();
  });
}

/** Counts the body, and keeps none of it. Says whether there was more than `maxBytes`. */
export function drain(response: IncomingMessage, maxBytes: number, onCount: (bytes: number) => void): Promise<boolean> {
  return new Promise((resolve, reject) => {
    let bytes = 0;
    response.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      onCount(Math.min(bytes, maxBytes));
      if (bytes > maxBytes) resolve(true);
    });
    response.on('end', () => resolve(false)).on('error', reject);
    // Node would take a reset for the end of a body that has no stated length.
    response.socket.prependListener('error', (error) => {
      if (!response.complete) reject(error);
    });
    if (response.errored) reject(response.errored);
  });
}
