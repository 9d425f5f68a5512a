import type { Row } from '../row.js';
import { groupBy } from '../summary.js';
import { DAY_MS } from './timeline.js';

export const SOON_DAYS = 30;

export interface Certificate {
  /** The host that showed it. With a redirect to another host, the first and the last: it is of one on the way. */
  hosts: string[];
  expires: string;
  /** Whole days from the run. Negative if it has ended. */
  daysLeft: number;
  /** The regions that were shown it, if others were shown another. */
  onlyFrom: string[] | undefined;
}

/** For each host, the certificate that ends first. The earliest comes first. */
export function certificatesOf(rows: readonly Row[]): Certificate[] {
  const endMs = rows.reduce((last, { time }) => Math.max(last, Date.parse(time)), 0);
  const known = new Map<string, string>();
  const hostOf = (url: string): string => {
    if (!known.has(url)) known.set(url, URL.canParse(url) ? new URL(url).host : url);
    return known.get(url) as string;
  };
  const seen = rows.flatMap(({ url, finalUrl, region, certExpires }) => {
    if (certExpires === null) return [];
    return { hosts: [...new Set([hostOf(url), hostOf(finalUrl ?? url)])], region, expires: certExpires };
  });
  const certificates = [...groupBy(seen, ({ hosts }) => hosts.join(' ')).values()].map((own) => {
    const { hosts, expires } = own.reduce((first, next) => (next.expires < first.expires ? next : first));
    const regions = new Set(own.filter((one) => one.expires === expires).map(({ region }) => region));
    const onlyFrom = own.every(({ region }) => regions.has(region)) ? undefined : [...regions];
    return { hosts, expires, daysLeft: Math.floor((Date.parse(expires) - endMs) / DAY_MS), onlyFrom };
  });
  // A host's own certificate is not told again for each redirect that passes it.
  const direct = new Set(certificates.map(({ hosts, expires }) => `${hosts.join(' ')} ${expires}`));
  return certificates
    .filter(({ hosts, expires }) => hosts.length === 1 || !hosts.some((host) => direct.has(`${host} ${expires}`)))
    .sort((a, b) => Date.parse(a.expires) - Date.parse(b.expires));
}
