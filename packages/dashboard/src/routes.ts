import { timingSafeEqual } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { IncomingMessage, RequestListener } from 'node:http';
import { join } from 'node:path';
import type { ErrorCode } from '@taskvisor/base';
import type { Operator } from '@taskvisor/control';
import { readLogTail } from './log-tail.js';
import type { Metrics } from './metrics.js';
import type { ClusterWatch } from './watch.js';

interface Reply {
  status?: number;
  type?: string;
  body: string;
}

interface Site {
  key: string;
  operator: Operator;
  watch: ClusterWatch;
  metrics: Metrics;
  page: Map<string, Reply>;
}

const HEADERS = {
  'content-security-policy': [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; '),
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
  'cross-origin-resource-policy': 'same-origin',
  'cross-origin-opener-policy': 'same-origin',
  'cache-control': 'no-store',
};
const PAGE_TYPES = { html: 'text/html', js: 'text/javascript', css: 'text/css', svg: 'image/svg+xml' };
const STATUS_OF_CODE: Record<string, number> = { UNKNOWN_JOB: 404, JOB_ENDED: 409 } satisfies Partial<
  Record<ErrorCode, number>
>;
// Any port, since an SSH tunnel may change it. Any other name could be a site that points itself at loopback.
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

/** Answers `/metrics`, and under `/KEY/` the page, `state`, `jobs/ID/log` and `jobs/ID/stop`. */
export function createHandler(site: Site): RequestListener {
  return async (request, response) => {
    const reply = await route(site, request).catch(
      (error): Reply => ({ status: STATUS_OF_CODE[error.code] ?? 503, body: error.message }),
    );
    response.writeHead(reply.status ?? 200, { ...HEADERS, 'content-type': reply.type ?? 'text/plain; charset=utf-8' });
    response.end(reply.body);
  };
}

/** The built page, by path. Its files are named like the command's, so that they are not shipped to nodes. */
export function readPage(folder: string): Map<string, Reply> {
  return new Map(
    Object.entries(PAGE_TYPES).map(([extension, type]) => [
      extension === 'html' ? '' : `page.${extension}`,
      { type: `${type}; charset=utf-8`, body: readFileSync(join(folder, `cli-dashboard.${extension}`), 'utf8') },
    ]),
  );
}

async function route(site: Site, { method, url = '', headers }: IncomingMessage): Promise<Reply> {
  const { host = '', origin } = headers;
  if (!LOOPBACK_HOST.test(host)) return { status: 403, body: 'The dashboard answers only as 127.0.0.1 or localhost.' };
  const isRead = method === 'GET' || method === 'HEAD';
  if ((origin !== undefined || !isRead) && origin !== `http://${host}`) {
    return { status: 403, body: 'The dashboard answers only its own page.' };
  }
  const [path = '', query] = url.split('?');
  if (isRead && path === '/metrics') return site.metrics();
  const [, key = '', ...parts] = path.split('/');
  if (!isSame(key, site.key) || parts.length === 0) {
    return { status: 403, body: 'The key is wrong or missing. Open the whole address that "visor dashboard" printed.' };
  }
  const name = parts.join('/');
  const [, job = '', action] = /^jobs\/([\da-f]{12})\/(log|stop)$/.exec(name) ?? [];
  if (method === 'POST' && action === 'stop') return json(await site.operator.kill(job));
  if (isRead && action === 'log') return json(await readLogTail(site.operator, job));
  if (isRead && name === 'state') return json(site.watch.snapshot(Number(new URLSearchParams(query).get('after'))));
  return (isRead && site.page.get(name)) || { status: 404, body: 'The dashboard has no such page.' };
}

function json(value: unknown): Reply {
  return { type: 'application/json', body: JSON.stringify(value) };
}

function isSame(given: string, key: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(key)];
  return a.length === b.length && timingSafeEqual(a, b);
}
