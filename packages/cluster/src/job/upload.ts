import type { Part, Shipment } from '@taskvisor/bundle';
import type { CodeStore } from '../control/code-store.js';
import { retryAfterStalls } from './stalls.js';

// Asking is cheap and hides round trips; a part being sent is held in memory.
const QUESTIONS_AT_ONCE = 64;
const UPLOADS_AT_ONCE = 4;

/** Puts into the cluster's store the parts that it lacks. */
export async function upload(shipment: Shipment, store: CodeStore, signal: AbortSignal): Promise<void> {
  const manifest = {
    digest: shipment.digest,
    async *read() {
      yield shipment.manifest;
    },
  };
  const missing: Pick<Part, 'digest' | 'read'>[] = [];
  await inTurns([manifest, ...shipment.parts], QUESTIONS_AT_ONCE, signal, async (part) => {
    if (!(await store.has(part.digest))) missing.push(part);
  });
  await inTurns(missing, UPLOADS_AT_ONCE, signal, (part) => store.put(part.digest, part.read()));
}

async function inTurns<T>(
  items: readonly T[],
  atOnce: number,
  signal: AbortSignal,
  action: (item: T) => Promise<unknown>,
): Promise<void> {
  const remaining = items.values();
  const work = async () => {
    for (const item of remaining) {
      signal.throwIfAborted();
      await retryAfterStalls(() => action(item), signal);
    }
  };
  await Promise.all(Array.from({ length: atOnce }, work));
}
