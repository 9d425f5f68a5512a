import { Resolver } from 'node:dns/promises';
import { isIP } from 'node:net';
import { codeOf, systemFailure } from './failure.js';
import { readSystemNames, type SystemNames } from './system-names.js';

type Family = 4 | 6 | undefined;

// The defaults of resolv.conf.
const RESOLVER_OPTIONS = { timeout: 5000, tries: 2 };
const NO_SUCH_NAME = new Set(['ENOTFOUND', 'ENODATA']);

/**
 * Finds addresses for one sample, so that no cache of ours serves the next.
 * `dns.lookup` would queue on the thread pool, where a slow name delays every other.
 */
export class NameLookup {
  readonly #resolver = new Resolver(RESOLVER_OPTIONS);
  readonly #system: SystemNames;
  #isClosed = false;

  constructor(servers: string[] | undefined, system = readSystemNames()) {
    this.#system = system;
    if (servers !== undefined) this.#resolver.setServers(servers);
  }

  /** At least one address, in the order to try. */
  async addressesOf(host: string, family: Family): Promise<string[]> {
    const known = this.#known(host.replace(/\.$/, ''), family);
    if (known.length > 0) return alternate(known);
    let code = 'ENOTFOUND';
    for (const name of this.#candidates(host)) {
      if (this.#isClosed) break;
      const answers = await Promise.allSettled([
        family === 6 ? [] : this.#resolver.resolve4(name),
        family === 4 ? [] : this.#resolver.resolve6(name),
      ]);
      const addresses = answers.flatMap((answer) => (answer.status === 'fulfilled' ? answer.value : []));
      if (addresses.length > 0) return alternate(addresses);
      const codes = answers.flatMap((answer) => (answer.status === 'rejected' ? codeOf(answer.reason) : []));
      code = codes.find((found) => !NO_SUCH_NAME.has(found)) ?? code;
      // Another name would fare no better with a server that does not answer.
      if (code === 'ETIMEOUT' || code === 'ECONNREFUSED') break;
    }
    throw systemFailure(code);
  }

  close(): void {
    this.#isClosed = true;
    this.#resolver.cancel();
  }

  #known(name: string, family: Family): string[] {
    const isOfFamily = (address: string): boolean => family === undefined || isIP(address) === family;
    const listed = (this.#system.hosts.get(name) ?? []).filter(isOfFamily);
    return listed.length === 0 && /(^|\.)localhost$/.test(name) ? ['127.0.0.1', '::1'].filter(isOfFamily) : listed;
  }

  #candidates(host: string): string[] {
    if (host.endsWith('.')) return [host];
    const searched = this.#system.searchDomains.map((domain) => `${host}.${domain}`);
    return host.split('.').length > this.#system.ndots ? [host, ...searched] : [...searched, host];
  }
}

// IPv4 leads, so that regions with and without IPv6 measure the same thing.
function alternate(addresses: string[]): string[] {
  const unique = [...new Set(addresses)];
  const v4 = unique.filter((address) => isIP(address) === 4);
  const v6 = unique.filter((address) => isIP(address) === 6);
  return unique.flatMap((_, at) => [v4[at] ?? [], v6[at] ?? []].flat());
}
