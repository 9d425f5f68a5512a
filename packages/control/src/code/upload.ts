import type { Part, Shipment } from '@taskvisor/bundle';
import { retryAfterStalls } from '../nats/stalls.js';
import type { CodeStore } from './code-store.js';

// `has` is cheap, so many run at once to hide round trips. Each upload holds a part in memory, so few do.
const CHECKS_AT_ONCE = 64;
const UPLOADS_AT_ONCE = 4;
// The store drops its oldest code, so it is asked again for a node that joins later than this.
const TRUSTED_MS = 60_000;

/** Gives a function that resolves once the store holds the shipment. Only the parts that it lacks are sent. */
export function uploader(packing: Promise<Shipment>, store: CodeStore, signal: AbortSignal): () => Promise<Shipment> {
  let latest: Promise<Shipment> | undefined;
  let expiresMs = 0;
  return () => {
    if (latest !== undefined && performance.now() < expiresMs) return latest;
    expiresMs = Number.POSITIVE_INFINITY;
    latest = packing.then(async (shipment) => {
      await upload(shipment, store, signal);
      expiresMs = performance.now() + TRUSTED_MS;
      return shipment;
    });
    latest.catch(() => {
      expiresMs = 0;
    });
    return latest;
  };
}

/** Has the next run send all of a shipment again, since a node found the stored copy damaged. */
export async function invalidateShipment(packing: Promise<Shipment>, store: CodeStore): Promise<void> {
  const shipment = await packing;
  await Promise.all([shipment, ...shipment.parts].map(({ digest }) => store.invalidate(digest)));
}

async function upload(shipment: Shipment, store: CodeStore, signal: AbortSignal): Promise<void> {
  const manifest = {
    digest: shipment.digest,
    async *read() {
      yield shipment.manifest;
    },
  };
  const missing: Pick<Part, 'digest' | 'read'>[] = [];
  await inParallel([manifest, ...shipment.parts], CHECKS_AT_ONCE, signal, async (part) => {
    if (!(await store.has(part.digest))) missing.push(part);
  });
  await inParallel(missing, UPLOADS_AT_ONCE, signal, (part) => store.put(part.digest, part.read()));
}

async function inParallel<T>(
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
