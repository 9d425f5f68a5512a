import { readFileSync, statSync } from 'node:fs';
import { isIP } from 'node:net';
import { join } from 'node:path';

/** What the system knows of names before it asks DNS. */
export interface SystemNames {
  hosts: Map<string, string[]>;
  searchDomains: string[];
  /** A name with fewer dots is tried in the search domains first. */
  ndots: number;
}

const HOSTS_FILE =
  process.platform === 'win32'
    ? join(process.env.SystemRoot ?? 'C:\\Windows', 'System32/drivers/etc/hosts')
    : '/etc/hosts';

let cached: { version: string; names: SystemNames } | undefined;

/** Parses the files again only when they change. It does not use the thread pool, which may be busy. */
export function readSystemNames(hostsFile = HOSTS_FILE, resolvFile = '/etc/resolv.conf'): SystemNames {
  const version = [hostsFile, resolvFile].map(versionOf).join();
  if (cached?.version !== version) {
    cached = { version, names: { hosts: parseHosts(linesOf(hostsFile)), ...parseResolv(linesOf(resolvFile)) } };
  }
  return cached.names;
}

function parseHosts(lines: string[][]): SystemNames['hosts'] {
  const hosts: SystemNames['hosts'] = new Map();
  for (const [address = '', ...names] of lines) {
    if (isIP(address) === 0) continue;
    for (const name of names) hosts.set(name, [...(hosts.get(name) ?? []), address]);
  }
  return hosts;
}

function parseResolv(lines: string[][]): Omit<SystemNames, 'hosts'> {
  const [, ...domains] = lines.findLast(([key]) => key === 'search' || key === 'domain') ?? [];
  const ndots = lines
    .filter(([key]) => key === 'options')
    .flat()
    .findLast((option) => /^ndots:\d+$/.test(option));
  return {
    searchDomains: domains.map((domain) => domain.replace(/\.$/, '')).filter((domain) => domain !== ''),
    ndots: Number(ndots?.split(':')[1] ?? 1),
  };
}

// As for the system's own resolver, a file that is missing or closed to us is an empty one.
function linesOf(file: string): string[][] {
  try {
    const lines = readFileSync(file, 'utf8').toLowerCase().split('\n');
    return lines.map((line) => line.replace(/[#;].*/, '').match(/\S+/g) ?? []);
  } catch {
    return [];
  }
}

function versionOf(file: string): string {
  try {
    const { mtimeMs, size } = statSync(file);
    return `${file} ${mtimeMs} ${size}`;
  } catch {
    return file;
  }
}
