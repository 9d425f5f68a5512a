import { resolve } from 'node:path';
import { show, VisorError } from '@taskvisor/base';

/** Where a host listens, in the form that `node:net` takes. */
export type Address = { host: string; port: number } | { path: string };

// The system silently truncates a longer path.
const MAX_PATH_BYTES = process.platform === 'linux' ? 107 : 103;
const TCP = /^tcp:\/\/(?:\[([\w:.%]+)\]|([\w.-]+)):(\d{1,5})$/;

export function parseAddress(text: unknown): Address {
  if (typeof text === 'string' && /^unix:[^\0]+$/.test(text)) {
    const path = resolve(text.slice('unix:'.length));
    if (Buffer.byteLength(path) <= MAX_PATH_BYTES) return { path };
    throw new VisorError('BAD_ADDRESS', `A socket's path has at most ${MAX_PATH_BYTES} bytes. Shorten ${path}.`);
  }
  const match = typeof text === 'string' ? TCP.exec(text) : null;
  if (match && Number(match[3]) <= 65_535) {
    return { host: ((match[1] ?? match[2]) as string).toLowerCase(), port: Number(match[3]) };
  }
  throw new VisorError('BAD_ADDRESS', `${show(text)} is not an address. Write tcp://HOST:PORT or unix:PATH.`);
}

export function formatAddress(address: Address): string {
  if ('path' in address) return `unix:${address.path}`;
  return `tcp://${address.host.includes(':') ? `[${address.host}]` : address.host}:${address.port}`;
}
