import { isIP } from 'node:net';
import { basicAuthorization } from './credentials.js';
import { failure } from './failure.js';
import type { Head } from './head.js';
import type { Settings } from './options.js';
import { hostOf } from './url-parts.js';

/** One request in a chain of redirects. */
export interface Hop {
  /** Without credentials. */
  url: URL;
  method: string;
  /** The user's own, by lower-case name. */
  headers: Map<string, string[]>;
  body: Uint8Array | undefined;
}

const REDIRECT_STATUSES = new Set([301, 302, 303, 307, 308]);
// From the Fetch standard.
const BODY_HEADERS = new Set(['content-type', 'content-encoding', 'content-language', 'content-location']);

export function firstHop(url: string, { method, headers: given, data }: Settings): Hop {
  if (!URL.canParse(url)) throw failure('BAD_URL');
  const headers: Hop['headers'] = new Map();
  for (const [name, value] of Object.entries(given)) {
    headers.set(name.toLowerCase(), (headers.get(name.toLowerCase()) ?? []).concat(value));
  }
  if (data !== undefined && !headers.has('content-type')) {
    headers.set('content-type', ['application/x-www-form-urlencoded']);
  }
  const body = typeof data === 'string' ? Buffer.from(data) : data;
  return hopTo({ url: new URL(url), method: method.toUpperCase(), headers, body });
}

export function isRedirect({ status, headers }: Head): boolean {
  return REDIRECT_STATUSES.has(status) && (headers.get('location') ?? []).some((location) => location !== '');
}

/** Where a redirect leads, by the rules of browsers. Headers that were dropped stay so, even back at their origin. */
export function nextHop(from: Hop, head: Head): Hop {
  const url = locationOf(head, from.url);
  const becomesGet = head.status === 303 ? from.method !== 'HEAD' : head.status < 303 && from.method === 'POST';
  const body = becomesGet || head.status === 303 ? undefined : from.body;
  if (body !== undefined && from.url.protocol === 'https:' && url.protocol === 'http:') throw failure('BAD_REDIRECT');

  const isUpgrade = from.url.protocol === 'http:' && url.protocol === 'https:' && url.hostname === from.url.hostname;
  const isTrusted = isUpgrade || url.origin === from.url.origin;
  const isKept = (name: string): boolean =>
    BODY_HEADERS.has(name) ? !becomesGet && (isTrusted || body !== undefined) : isTrusted;
  const headers = new Map([...from.headers].filter(([name]) => isKept(name)));
  const [host] = headers.get('host') ?? [];
  if (isUpgrade && host !== undefined) headers.set('host', [host.replace(/:\d+$/, url.port && `:${url.port}`)]);
  return hopTo({ url, method: becomesGet ? 'GET' : from.method, headers, body });
}

/** The URL as the site knows it, for TLS and cookies. An IP address gives way to the name in a `Host` header. */
export function siteUrl({ url, headers }: Hop): URL {
  const named = `http://${headers.get('host')?.[0] ?? ''}`;
  if (isIP(hostOf(url)) === 0 || !URL.canParse(named)) return url;
  return Object.assign(new URL(url), { hostname: new URL(named).hostname });
}

function locationOf({ headers }: Head, base: URL): URL {
  const [location = '', ...others] = new Set(headers.get('location'));
  // A header is read as Latin-1. Escaping gives the server back the bytes that it sent.
  const target = location.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
  if (others.length > 0 || !URL.canParse(target, base.href)) throw failure('BAD_REDIRECT');
  return new URL(target, base);
}

function hopTo(hop: Hop): Hop {
  const { url, headers } = hop;
  if (url.protocol !== 'http:' && url.protocol !== 'https:') throw failure('UNSUPPORTED_PROTOCOL');
  const authorization = basicAuthorization(url);
  if (authorization !== undefined && !headers.has('authorization')) headers.set('authorization', [authorization]);
  url.username = '';
  url.password = '';
  return hop;
}
