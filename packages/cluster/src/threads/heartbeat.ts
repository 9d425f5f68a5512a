import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { parseToken } from '@taskvisor/control';
import { Link } from '@taskvisor/wire';
import { dial } from '../links/dial.js';
import { DialledLink } from '../links/dialled-link.js';
import { DELIVERY, type HeartbeatNotice, type HeartbeatOrder } from '../master/heartbeats.js';
import { masterRelayEndpoint } from '../master/relay-endpoint.js';
import { ReportSender } from './report-sender.js';

const FIRST_PAUSE_MS = 25;
const LONGEST_PAUSE_MS = 500;

interface HeartbeatState {
  isLaunched: boolean;
  closing: AbortController;
}

const token = parseToken(workerData);
const relayEndpoints = { pulse: masterRelayEndpoint(token, 'pulse'), data: masterRelayEndpoint(token, 'data') };
const reportSender = new ReportSender(token);
const heartbeats = new Map<number, HeartbeatState>();
const tell = (notice: HeartbeatNotice): void => parentPort?.postMessage(notice);

parentPort?.on('message', async (order: HeartbeatOrder) => {
  if (order.type === 'relay-endpoint') tell({ type: 'relay-endpoint', relayEndpoint: await relayEndpoints.data() });
  else if (order.type === 'handOver') {
    const [{ status }] = await Promise.allSettled([reportSender.handOver(order.report)]);
    tell({ type: 'handedOver', isKept: status === 'fulfilled' });
  } else if (order.type === 'deliver') {
    Atomics.store(order.result, 0, (await reportSender.deliver(order.report)) ? DELIVERY.safe : DELIVERY.failed);
    Atomics.notify(order.result, 0);
  } else if (order.type === 'open') {
    const heartbeat = { isLaunched: false, closing: new AbortController() };
    heartbeats.set(order.id, heartbeat);
    const reason = await keep(order, heartbeat).catch((error: Error) => error.message);
    heartbeats.delete(order.id);
    tell({ type: 'lost', id: order.id, reason });
  } else {
    const heartbeat = heartbeats.get(order.id);
    if (order.type === 'close') heartbeat?.closing.abort();
    else if (heartbeat) heartbeat.isLaunched = true;
  }
});

/** Holds one heartbeat link, and says why it has ended. */
async function keep(
  { id, route, key, keepsReports }: HeartbeatOrder & { type: 'open' },
  heartbeat: HeartbeatState,
): Promise<string> {
  const call = (signal: AbortSignal) =>
    dial(route, { from: 0, to: 'pulse', key, relayEndpoint: relayEndpoints.pulse, signal });
  // After a partition TCP may wait longer than the silence limit before it tries again, so a quiet link is dialled anew.
  const { transport } = new DialledLink(await callUntilLaunched(call, heartbeat), {
    dial: call,
    stallMs: route.silenceMs / 6,
    resumed: () => tell({ type: 'resumed', id }),
  });
  return new Promise((resolve) => {
    const link: Link = new Link(
      transport,
      {
        message(message) {
          link.release(message);
          reportSender.receipt();
        },
        closed(error) {
          reportSender.visorLinks.delete(link);
          resolve(error?.message ?? 'its visor closed the connection');
        },
      },
      { silenceMs: route.silenceMs },
    );
    if (keepsReports) reportSender.visorLinks.add(link);
    heartbeat.closing.signal.addEventListener('abort', () => link.abort());
  });
}

// The launch may still be on its way, and the main thread too busy to say when it has arrived.
async function callUntilLaunched(
  call: (signal: AbortSignal) => Promise<Duplex>,
  heartbeat: HeartbeatState,
): Promise<Duplex> {
  const { signal } = heartbeat.closing;
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
    const isLastTry = heartbeat.isLaunched;
    try {
      return await call(signal);
    } catch (error) {
      if (isLastTry) throw error;
    }
    await sleep(pauseMs, undefined, { signal });
  }
}
