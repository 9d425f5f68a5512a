import { isIP } from 'node:net';
import { hostOf, portOf } from './url-parts.js';

/** An entry of the option `resolve`. */
interface FixedAddresses {
  /** As a URL spells it, or `*` for any. */
  host: string;
  port: number;
  addresses: string[];
}

/** Reads curl's `HOST:PORT:ADDRESS[,ADDRESS]`. Undefined if it is not that. */
export function parseFixedAddresses(entry: string): FixedAddresses | undefined {
  const [, name = '', port = '', list = ''] = /^(\[[^\]]+\]|[^:/\\@?#\s]+):(\d+):(.+)$/.exec(entry) ?? [];
  const addresses = list.split(',').map((address) => address.trim().replace(/^\[(.*:.*)\]$/, '$1'));
  const isValid = Number(port) > 0 && Number(port) < 65_536 && addresses.every((address) => isIP(address) !== 0);
  if (!isValid || /^[+-]|.\*|\*./.test(name) || !URL.canParse(`http://${name}`)) return undefined;
  return { host: nameOf(new URL(`http://${name}`)), port: Number(port), addresses };
}

/** What stands in for DNS at this URL. The last entry wins, and one for the host beats one for any. */
export function fixedAddressesOf(url: URL, entries: string | string[] = []): string[] | undefined {
  const parsed = [entries].flat().map(parseFixedAddresses);
  const lastFor = (host: string): string[] | undefined =>
    parsed.findLast((entry) => entry?.host === host && entry.port === portOf(url))?.addresses;
  return lastFor(nameOf(url)) ?? lastFor('*');
}

function nameOf(url: URL): string {
  return hostOf(url).replace(/\.$/, '');
}
