import { basicAuthorization } from './credentials.js';
import { failure } from './failure.js';
import type { Settings } from './options.js';

/** One request in a chain of redirects. */
export interface Hop {
  /** Without credentials. */
  url: URL;
  method: string;
  /** What only this origin may see, by lower-case name. */
  headers: Map<string, string[]>;
}

const REDIRECT_STATUSES = new Set([301, 302, 303, 307, 308]);

export function firstHop(url: string, { method, headers: given }: Settings): Hop {
  if (!URL.canParse(url)) throw failure('BAD_URL');
  const headers: Hop['headers'] = new Map();
  for (const [name, value] of Object.entries(given)) {
    headers.set(name.toLowerCase(), (headers.get(name.toLowerCase()) ?? []).concat(value));
  }
  return hopTo(new URL(url), method.toUpperCase(), headers);
}

export function isRedirect(status: number, location: string | undefined): location is string {
  return REDIRECT_STATUSES.has(status) && location !== undefined && location !== '';
}

/** Where a redirect leads, by the rules of browsers. Headers that were dropped stay so, even back at their origin. */
export function nextHop(from: Hop, status: number, location: string): Hop {
  // Node reads a header as Latin-1. Escaping gives the server back the bytes that it sent.
  const target = location.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
  if (!URL.canParse(target, from.url.href)) throw failure('BAD_REDIRECT');
  const url = new URL(target, from.url);
  const becomesGet = status === 303 ? from.method !== 'HEAD' : status < 303 && from.method === 'POST';
  const kept = url.origin === from.url.origin ? [...from.headers] : [];
  const headers = new Map(kept.filter(([name]) => !(becomesGet && name.startsWith('content-'))));
  return hopTo(url, becomesGet ? 'GET' : from.method, headers);
}

function hopTo(url: URL, method: string, headers: Hop['headers']): Hop {
  if (url.protocol !== 'http:' && url.protocol !== 'https:') throw failure('UNSUPPORTED_PROTOCOL');
  const authorization = basicAuthorization(url);
  if (authorization !== undefined && !headers.has('authorization')) headers.set('authorization', [authorization]);
  url.username = '';
  url.password = '';
  return { url, method, headers };
}
