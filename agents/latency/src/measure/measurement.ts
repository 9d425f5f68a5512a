import { isIP, type Socket } from 'node:net';
import type { SecureContext } from 'node:tls';
import { connectToAny } from './connection.js';
import { withoutCredentials } from './credentials.js';
import { ask, drain } from './exchange.js';
import { codeOf, failure, systemFailure } from './failure.js';
import { shakeHands } from './handshake.js';
import { firstHop, type Hop, isRedirect, nextHop } from './hop.js';
import type { NameLookup } from './name-lookup.js';
import type { Settings } from './options.js';
import type { Phase, Sample } from './sample.js';
import { NO_TIMES, Stopwatch } from './stopwatch.js';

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
  for (let hop = first, redirects = 0; ; redirects++) {
    Object.assign(sample, { finalUrl: hop.url.href, redirects, status: null, ip: null, certExpires: null });
    // Closing takes a millisecond, so the last hop's connection is closed while this one waits for the network.
    const earlier = [...measurement.sockets];
    if (earlier.length > 0) setTimeout(hangUp, HANG_UP_MS, earlier).unref();
    const socket = await open(hop.url, measurement);

    measurement.phase = 'wait';
    const { response, firstByteAtMs } = await ask(socket, hop);
    stopwatch.lap('wait', firstByteAtMs);
    const status = response.statusCode as number;
    const { location } = response.headers;
    sample.status = status;

    if (settings.follow && isRedirect(status, location)) {
      measurement.phase = 'redirect';
      if (redirects === MOST_REDIRECTS) throw failure('TOO_MANY_REDIRECTS');
      hop = nextHop(hop, status, location);
      stopwatch.redirect();
      continue;
    }

    measurement.phase = 'download';
    sample.bytes = 0;
    sample.truncated = await drain(response, settings.maxBytes, (bytes) => {
      sample.bytes = bytes;
    });
    stopwatch.lap('download');
    sample.ok = status < 400;
    return;
  }
}

async function open(url: URL, measurement: Measurement): Promise<Socket> {
  const { sample, settings, stopwatch, sockets } = measurement;
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const isSecure = url.protocol === 'https:';

  let addresses = [host];
  if (isIP(host) === 0) {
    measurement.phase = 'dns';
    addresses = await measurement.names.addressesOf(host, settings.family);
    stopwatch.lap('dns');
  }

  measurement.phase = 'connect';
  sample.ip = addresses[0] as string;
  if (settings.family !== undefined && isIP(sample.ip) !== settings.family) throw failure('WRONG_IP_FAMILY');
  const { socket, ip } = await connectToAny(addresses, Number(url.port || (isSecure ? 443 : 80)), measurement.ended);
  stopwatch.lap('connect');
  sockets.push(socket);
  sample.ip = ip;
  if (!isSecure) return socket;

  measurement.phase = 'tls';
  const handshake = await shakeHands(socket, host, measurement.trust);
  sockets.unshift(handshake.socket);
  sample.certExpires = handshake.certExpires;
  if (handshake.fault !== null && !settings.insecure) throw systemFailure(handshake.fault);
  stopwatch.lap('tls');
  return handshake.socket;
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
