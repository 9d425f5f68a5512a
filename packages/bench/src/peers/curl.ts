import { execFile } from 'node:child_process';
import { devNull } from 'node:os';
import { promisify } from 'node:util';
import { check } from '../measure.js';

const FIELDS = ['redirect', 'namelookup', 'connect', 'appconnect', 'starttransfer', 'total'] as const;
const FORMAT = `%{http_code} %{size_download} ${FIELDS.map((field) => `%{time_${field}}`).join(' ')}`;

/** One request by curl, with its running totals turned into phases. They mix the hops of a redirect. */
export async function curlPhases(url: string, caFile: string, bytes: number) {
  const flags = ['-q', '-sS', '-4', '-L', '--http1.1', '--noproxy', '*', '--max-time', '30', '--cacert', caFile];
  // Like ours, its first request pays for start-up, so the second counts. It gets a new connection and handshake.
  const fresh = ['--no-sessionid', '-H', 'Connection: close', '-w', `\n${FORMAT}`];
  const { stdout } = await promisify(execFile)('curl', [...flags, ...fresh, '-o', devNull, url, '-o', devNull, url]);
  const [status, size, ...seconds] = stdout.slice(stdout.lastIndexOf('\n')).split(' ').map(Number);
  check(status === 200 && size === bytes, 'the whole body for curl');
  const entries = FIELDS.map((field, at) => [field, (seconds[at] as number) * 1000]);
  const ms = Object.fromEntries(entries) as Record<(typeof FIELDS)[number], number>;
  return {
    redirectMs: ms.redirect,
    dnsMs: ms.namelookup,
    connectMs: ms.connect - ms.namelookup,
    tlsMs: ms.appconnect - ms.connect,
    waitMs: ms.starttransfer - Math.max(ms.connect, ms.appconnect),
    downloadMs: ms.total - ms.starttransfer,
    ttfbMs: ms.starttransfer,
    totalMs: ms.total,
  };
}
