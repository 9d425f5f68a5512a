import { isIPv6 } from 'node:net';

/** Splits `HOST`, `HOST:PORT` or `[IPV6]:PORT`. Gives `undefined` for anything else. */
export function parseAddress(text: string): { host: string; port?: number } | undefined {
  if (isHost(text)) return { host: text };
  const [, bracketed, plain, digits] = /^(?:\[(.+)\]|([^:]+))(?::(\d{1,5}))?$/.exec(text) ?? [];
  const host = bracketed ?? plain;
  if (!isHost(host)) return undefined;
  if (digits === undefined) return { host };
  return isPort(Number(digits)) ? { host, port: Number(digits) } : undefined;
}

/** `HOST:PORT`, with brackets around an IPv6 address. */
export function formatAddress(host: string, port: number): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

export function isHost(value: unknown): value is string {
  // The first call of isIPv6 takes milliseconds, and every such address has two colons.
  return typeof value === 'string' && (/^\w[\w.-]{0,252}$/.test(value) || (/:.*:/.test(value) && isIPv6(value)));
}

export function isPort(value: unknown): value is number {
  return typeof value === 'number' && Number.isInteger(value) && value >= 1 && value <= 65535;
}
