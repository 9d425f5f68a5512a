import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { parseToken } from '@taskvisor/control';
import { Link } from '@taskvisor/wire';
import { dial } from '../links/dial.js';
import { DialledLink } from '../links/dialled-link.js';
import { DELIVERY, type HeartbeatNews, type HeartbeatOrder } from '../master/heartbeats.js';
import { masterRelayEndpoint } from '../master/relay-endpoint.js';
import { ReportCourier } from './report-courier.js';

const FIRST_PAUSE_MS = 25;
const LONGEST_PAUSE_MS = 500;

interface Beat {
  isLaunched: boolean;
  closing: AbortController;
}

const token = parseToken(workerData);
const doors = { pulse: masterRelayEndpoint(token, 'pulse'), data: masterRelayEndpoint(token, 'data') };
const courier = new ReportCourier(token);
const beats = new Map<number, Beat>();
const tell = (news: HeartbeatNews): void => parentPort?.postMessage(news);

parentPort?.on('message', async (order: HeartbeatOrder) => {
  if (order.type === 'door') tell({ type: 'door', door: await doors.data() });
  else if (order.type === 'handOver') {
    const [{ status }] = await Promise.allSettled([courier.handOver(order.report)]);
    tell({ type: 'handedOver', isKept: status === 'fulfilled' });
  } else if (order.type === 'deliver') {
    Atomics.store(order.result, 0, (await courier.deliver(order.report)) ? DELIVERY.safe : DELIVERY.failed);
    Atomics.notify(order.result, 0);
  } else if (order.type === 'open') {
    const beat = { isLaunched: false, closing: new AbortController() };
    beats.set(order.id, beat);
    const reason = await keep(order, beat).catch((error: Error) => error.message);
    beats.delete(order.id);
    tell({ type: 'lost', id: order.id, reason });
  } else {
    const beat = beats.get(order.id);
    if (order.type === 'close') beat?.closing.abort();
    else if (beat) beat.isLaunched = true;
  }
});

/** Holds one pulse link, and says why it has ended. */
async function keep({ id, route, key, keepsReports }: HeartbeatOrder & { type: 'open' }, beat: Beat): Promise<string> {
  const call = (signal: AbortSignal) => dial(route, { from: 0, to: 'pulse', key, door: doors.pulse, signal });
  // After a partition TCP may wait longer than the silence limit before it tries again, so a quiet link is dialled anew.
  const { transport } = new DialledLink(await callUntilLaunched(call, beat), {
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
          courier.receipt();
        },
        closed(error) {
          courier.keepers.delete(link);
          resolve(error?.message ?? 'its visor closed the connection');
        },
      },
      { silenceMs: route.silenceMs },
    );
    if (keepsReports) courier.keepers.add(link);
    beat.closing.signal.addEventListener('abort', () => link.abort());
  });
}

// The launch may still be on its way, and the main thread too busy to say when it has arrived.
async function callUntilLaunched(call: (signal: AbortSignal) => Promise<Duplex>, beat: Beat): Promise<Duplex> {
  const { signal } = beat.closing;
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
    const isLastTry = beat.isLaunched;
    try {
      return await call(signal);
    } catch (error) {
      if (isLastTry) throw error;
    }
    await sleep(pauseMs, undefined, { signal });
  }
}
