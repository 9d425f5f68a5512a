import { X509Certificate } from 'node:crypto';
import { validateHeaderName, validateHeaderValue } from 'node:http';
import { isIP } from 'node:net';
import { isUint8Array } from 'node:util/types';
import { VisorError } from 'taskvisor';
import { parseFixedAddresses } from './fixed-addresses.js';
import type { MeasureOptions } from './sample.js';
import { isStatusPattern, statusPatterns } from './statuses.js';
import { MOST_SEARCHED_BYTES } from './text-search.js';

export type Settings = ReturnType<typeof withDefaults>;

const LONGEST_TIMER_MS = 2 ** 31 - 1;
const NAMES =
  'timeout method headers data expectStatus expectText resolve family insecure ca maxBytes follow dnsServers signal'.split(
    ' ',
  );

/** Throws `BAD_OPTION` for options that `measureUrl` would refuse. The message never quotes a header's value. */
export function checkMeasureOptions(options: MeasureOptions): void {
  need(typeof options === 'object' && options !== null, 'The options must be an object.');
  for (const name of Object.keys(options)) {
    need(NAMES.includes(name), `There is no option "${name}". There are: ${NAMES.join(', ')}.`);
  }
  const settings = withDefaults(options);
  const { timeout, method, data, resolve, family, insecure, ca, maxBytes, follow, dnsServers, signal } = settings;
  need(
    typeof timeout === 'number' && timeout > 0 && timeout <= LONGEST_TIMER_MS,
    '"timeout" must be a number of milliseconds, above 0 and under 24 days.',
  );
  need(
    passes(() => validateHeaderName(method)) && method.toUpperCase() !== 'CONNECT',
    '"method" must be one word, such as GET or HEAD, and cannot be CONNECT.',
  );
  need(family === undefined || family === 4 || family === 6, '"family" must be 4 or 6.');
  need(typeof insecure === 'boolean', '"insecure" must be true or false.');
  need(typeof follow === 'boolean', '"follow" must be true or false.');
  need(
    maxBytes === Infinity || (Number.isInteger(maxBytes) && maxBytes >= 0),
    '"maxBytes" must be a whole number, 0 or more.',
  );
  need(
    dnsServers === undefined || (Array.isArray(dnsServers) && dnsServers.length > 0 && dnsServers.every(isServer)),
    '"dnsServers" must be a list of IP addresses, such as ["10.0.0.2", "10.0.0.3:5353"].',
  );
  need(signal === undefined || signal instanceof AbortSignal, '"signal" must be an AbortSignal.');
  need(data === undefined || typeof data === 'string' || isUint8Array(data), '"data" must be text or a Uint8Array.');
  for (const entry of [resolve ?? []].flat()) {
    need(
      typeof entry === 'string' && parseFixedAddresses(entry) !== undefined,
      `"resolve" takes HOST:PORT:ADDRESS with an IP address, such as example.com:443:10.0.0.5, not "${String(entry)}".`,
    );
  }
  checkExpectations(settings);
  checkHeaders(settings);
  if (ca !== undefined) checkCa(ca);
}

export function withDefaults(options: MeasureOptions) {
  return {
    ...options,
    timeout: options.timeout ?? 30_000,
    method: options.method ?? (options.data === undefined ? 'GET' : 'POST'),
    headers: options.headers ?? {},
    insecure: options.insecure ?? false,
    maxBytes: options.maxBytes ?? 10 * 2 ** 20,
    follow: options.follow ?? true,
  };
}

function checkExpectations({ expectStatus, expectText, method, maxBytes }: Settings): void {
  const patterns = statusPatterns(expectStatus);
  need(
    expectStatus === undefined || (patterns.length > 0 && patterns.every(isStatusPattern)),
    `"expectStatus" takes statuses with commas between them, such as 200,3xx, not "${patterns.join()}".`,
  );
  if (expectText === undefined) return;
  const texts = [expectText].flat();
  need(
    texts.length > 0 && texts.every((text) => typeof text === 'string' && text !== ''),
    '"expectText" must be text that is not empty.',
  );
  need(method.toUpperCase() !== 'HEAD', '"expectText" needs a body, and the answer to HEAD has none. Use GET.');
  need(
    maxBytes > 0 && maxBytes <= MOST_SEARCHED_BYTES,
    `With "expectText" the body is held in memory, so "maxBytes" must be from 1 byte to ${MOST_SEARCHED_BYTES / 2 ** 20} MiB.`,
  );
}

function checkHeaders({ headers, data }: Settings): void {
  need(
    typeof headers === 'object' && !(Symbol.iterator in headers),
    '"headers" must be a plain object of names and values.',
  );
  for (const [at, [name, given]] of Object.entries(headers).entries()) {
    // A bad name is often a value in the wrong place, so it is not quoted either.
    need(
      passes(() => validateHeaderName(name)),
      `The name of header ${at + 1} is not valid. Use letters, digits and dashes.`,
    );
    const values = [given].flat();
    need(
      values.every((value) => typeof value === 'string' && passes(() => validateHeaderValue(name, value))),
      `The value of header "${name}" must be one line of Latin-1 text.`,
    );
    need(!/^host$/i.test(name) || values.length === 1, 'Give the header "Host" once.');
    need(
      !/^(content-length|transfer-encoding)$/i.test(name) || (data === undefined && values.join() === '0'),
      `${data === undefined ? 'The request has no body' : 'The length of the body is sent for you'}. Leave out the header "${name}".`,
    );
  }
}

let lastGoodCa: string | undefined;

// Parsing a bundle anew for each sample would hold up the samples that are under way.
function checkCa(ca: string): void {
  if (ca === lastGoodCa) return;
  const blocks = typeof ca === 'string' ? ca.split(/(?=-----BEGIN (?:TRUSTED )?CERTIFICATE-----)/) : [];
  const certificates = blocks.filter((block) => block.includes('CERTIFICATE-----'));
  need(
    certificates.length > 0 && certificates.every((pem) => passes(() => new X509Certificate(pem))),
    '"ca" must be the text of whole PEM certificates, each from "-----BEGIN CERTIFICATE-----" on.',
  );
  lastGoodCa = ca;
}

function isServer(server: unknown): boolean {
  if (typeof server !== 'string') return false;
  const [, v6, v4, port] = /^(?:\[(.+)\]|([\d.]+)):(\d+)$/.exec(server) ?? [];
  return isIP(server) !== 0 || (isIP(v6 ?? v4 ?? '') !== 0 && Number(port) > 0 && Number(port) < 65_536);
}

function passes(check: () => unknown): boolean {
  try {
    check();
    return true;
  } catch {
    return false;
  }
}

function need(isMet: boolean, message: string): void {
  if (!isMet) throw new VisorError('BAD_OPTION', message);
}
