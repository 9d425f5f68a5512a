import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { parentPort } from 'node:worker_threads';
import { Link, streamTransport } from '@taskvisor/wire';
import { dial, type Route } from '../job/dial.js';
import type { PulseLoss, PulseOrder } from '../job/pulses.js';

const FIRST_PAUSE_MS = 25;
const LONGEST_PAUSE_MS = 500;

interface Beat {
  isLaunched: boolean;
  closing: AbortController;
}

const beats = new Map<number, Beat>();

parentPort?.on('message', (order: PulseOrder) => {
  if (order.type === 'open') {
    const beat = { isLaunched: false, closing: new AbortController() };
    beats.set(order.id, beat);
    keep(order.route, order.key, beat).catch((error: Error) => {
      beats.delete(order.id);
      parentPort?.postMessage({ id: order.id, reason: error.message } satisfies PulseLoss);
    });
    return;
  }
  const beat = beats.get(order.id);
  if (beat === undefined) return;
  if (order.type === 'launched') beat.isLaunched = true;
  else beat.closing.abort();
});

/** Holds one pulse link, and rejects when it ends. */
async function keep(route: Route, key: Uint8Array, beat: Beat): Promise<never> {
  const pipe = await reach(route, key, beat);
  return new Promise((_, reject) => {
    const link: Link = new Link(
      streamTransport(pipe),
      {
        message: (message) => link.release(message),
        closed: (error) => reject(error ?? new Error('its visor closed the connection')),
      },
      { silenceMs: route.silenceMs },
    );
    beat.closing.signal.addEventListener('abort', () => link.abort());
  });
}

// The launch may still be on its way, and the main thread too busy to say when it has arrived.
async function reach(route: Route, key: Uint8Array, beat: Beat): Promise<Duplex> {
  const { signal } = beat.closing;
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
    const isLastTry = beat.isLaunched;
    try {
      return await dial(route, { from: 0, to: 'pulse', key, signal });
    } catch (error) {
      if (isLastTry) throw error;
    }
    await sleep(pauseMs, undefined, { signal });
  }
}
