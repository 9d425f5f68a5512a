import { isIP, type Socket } from 'node:net';
import type { SecureContext } from 'node:tls';
import { connectToAny } from './connection.js';
import { Cookies } from './cookies.js';
import { withoutCredentials } from './credentials.js';
import { Exchange } from './exchange.js';
import { codeOf, failure, systemFailure } from './failure.js';
import { fixedAddressesOf } from './fixed-addresses.js';
import { shakeHands } from './handshake.js';
import type { FinalHead, Head } from './head.js';
import { firstHop, type Hop, isRedirect, nextHop, siteUrl } from './hop.js';
import type { NameLookup } from './name-lookup.js';
import type { Settings } from './options.js';
import type { Phase, Sample } from './sample.js';
import { isExpected } from './statuses.js';
import { NO_TIMES, Stopwatch } from './stopwatch.js';
import { hasTexts } from './text-search.js';
import { hostOf, portOf } from './url-parts.js';

/** What is made ready before the clock starts. */
export interface Tools {
  trust: SecureContext;
  names: NameLookup;
}

interface Measurement extends Tools {
  settings: Settings;
  sample: Sample;
  stopwatch: Stopwatch;
  phase: Phase;
  sockets: Socket[];
  ended: AbortSignal;
}

// As in browsers.
const MOST_REDIRECTS = 20;
const HANG_UP_MS = 5;

/** Follows one URL to its end, its failure or the deadline, and closes all that it opened. */
export async function takeSample(url: string, settings: Settings, tools: Tools): Promise<Sample> {
  const { signal } = settings;
  signal?.throwIfAborted();
  const sample = emptySample(url);
  let hop: Hop;
  try {
    hop = firstHop(url, settings);
  } catch (error) {
    return { ...sample, error: codeOf(error) };
  }

  const ending = new AbortController();
  let interrupt = (): void => {};
  const interrupted = new Promise<never>((_, reject) => {
    interrupt = () => reject(failure('TIMEOUT'));
  });
  signal?.addEventListener('abort', interrupt);
  const state = { ...tools, settings, sample, ended: ending.signal };
  const measurement: Measurement = { ...state, phase: 'dns', sockets: [], stopwatch: new Stopwatch() };
  const deadline = setTimeout(interrupt, settings.timeout);
  try {
    await Promise.race([follow(hop, measurement), interrupted]);
    return { ...sample, ...measurement.stopwatch.stop() };
  } catch (error) {
    signal?.throwIfAborted();
    return { ...sample, ...measurement.stopwatch.stop(), error: codeOf(error), errorPhase: measurement.phase };
  } finally {
    clearTimeout(deadline);
    signal?.removeEventListener('abort', interrupt);
    ending.abort();
    tools.names.close();
    hangUp(measurement.sockets);
  }
}

async function follow(first: Hop, measurement: Measurement): Promise<void> {
  const { sample, settings, stopwatch } = measurement;
  const cookies = new Cookies();
  for (let hop = first, cookie = cookies.headerFor(first), redirects = 0; ; redirects++) {
    Object.assign(sample, { finalUrl: hop.url.href, redirects, status: null, ip: null });
    // Closing takes a millisecond, so the last hop's connection is closed while this one waits for the network.
    const earlier = [...measurement.sockets];
    if (earlier.length > 0) setTimeout(hangUp, HANG_UP_MS, earlier).unref();
    const exchange = new Exchange(await open(hop, measurement), hop);

    measurement.phase = 'wait';
    const answer = await exchange.ask(cookie);
    const { head } = answer;
    stopwatch.lap('wait', answer.firstByteAtMs);
    sample.status = head.status;
    if (!settings.follow || !isRedirect(head))
      return judge(head, await download(exchange, answer, measurement), measurement);

    exchange.stop();
    measurement.phase = 'redirect';
    if (redirects === MOST_REDIRECTS) throw failure('TOO_MANY_REDIRECTS');
    cookies.keep(hop, head);
    hop = nextHop(hop, head);
    cookie = cookies.headerFor(hop);
    stopwatch.redirect();
  }
}

async function open(hop: Hop, measurement: Measurement): Promise<Socket> {
  const { sample, settings, stopwatch, sockets } = measurement;
  const addresses = await addressesOf(hop.url, measurement);

  measurement.phase = 'connect';
  const usable = addresses.filter((address) => settings.family === undefined || isIP(address) === settings.family);
  sample.ip = (usable[0] ?? addresses[0]) as string;
  if (usable.length === 0) throw failure('WRONG_IP_FAMILY');
  const { socket, ip } = await connectToAny(usable, portOf(hop.url), measurement.ended);
  stopwatch.lap('connect');
  sockets.push(socket);
  sample.ip = ip;
  if (hop.url.protocol !== 'https:') return socket;

  measurement.phase = 'tls';
  const handshake = await shakeHands(socket, hostOf(siteUrl(hop)), hostOf(hop.url), measurement.trust);
  sockets.unshift(handshake.socket);
  // The URL stops working when the first certificate on its way ends.
  sample.certExpires = [sample.certExpires, handshake.certExpires].filter((date) => date !== null).sort()[0] ?? null;
  if (handshake.fault !== null && !settings.insecure) throw systemFailure(handshake.fault);
  stopwatch.lap('tls');
  return handshake.socket;
}

async function addressesOf(url: URL, measurement: Measurement): Promise<string[]> {
  const { settings, names, stopwatch } = measurement;
  const fixed = fixedAddressesOf(url, settings.resolve);
  if (fixed !== undefined) return fixed;
  const host = hostOf(url);
  if (isIP(host) !== 0) return [host];
  measurement.phase = 'dns';
  const addresses = await names.addressesOf(host, settings.family);
  stopwatch.lap('dns');
  return addresses;
}

/** Counts the body, and keeps it only if it is to be searched. */
async function download(exchange: Exchange, answer: FinalHead, measurement: Measurement): Promise<Buffer[]> {
  const { sample, settings, stopwatch } = measurement;
  measurement.phase = 'download';
  const parts: Buffer[] = [];
  sample.bytes = 0;
  sample.truncated = await exchange.download(answer, settings.maxBytes, (part) => {
    sample.bytes = (sample.bytes ?? 0) + part.length;
    if (settings.expectText !== undefined) parts.push(part);
  });
  stopwatch.lap('download');
  exchange.stop();
  return parts;
}

/** The clock has stopped by now, so what is expected changes no time. */
async function judge(head: Head, body: Buffer[], measurement: Measurement): Promise<void> {
  const { expectStatus, expectText } = measurement.settings;
  if (expectStatus === undefined) {
    if (head.status >= 400) return;
  } else if (!isExpected(head.status, expectStatus)) {
    measurement.phase = 'wait';
    throw failure('UNEXPECTED_STATUS');
  }
  if (
    expectText !== undefined &&
    !(await hasTexts(head, Buffer.concat(body), [expectText].flat(), measurement.ended))
  ) {
    throw failure('TEXT_MISSING');
  }
  measurement.sample.ok = true;
}

function hangUp(sockets: Socket[]): void {
  for (const socket of sockets.splice(0)) socket.destroy();
}

function emptySample(url: string): Sample {
  return {
    time: new Date().toISOString(),
    url: withoutCredentials(url),
    ok: false,
    status: null,
    ip: null,
    finalUrl: null,
    redirects: null,
    ...NO_TIMES,
    bytes: null,
    truncated: null,
    certExpires: null,
    error: null,
    errorPhase: null,
  };
}
