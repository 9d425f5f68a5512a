import type { Part, Shipment } from '@taskvisor/bundle';
import { retryAfterStalls } from '../nats/stalls.js';
import { type CodeStore, groupDigest } from './code-store.js';

// `has` is cheap, so many run at once to hide round trips. Each upload holds a part in memory, so few do.
const CHECKS_AT_ONCE = 64;
const UPLOADS_AT_ONCE = 4;
// The store drops its oldest code, so it is asked again for a node that joins later than this.
const TRUSTED_MS = 60_000;
// Fewer parts than this are asked about one by one, which saves a round trip when they have changed.
const MIN_GROUP = 16;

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
  const digests = [groupDigest(packageGroup(shipment)), shipment.digest, ...shipment.parts.map(({ digest }) => digest)];
  await Promise.all(digests.map((digest) => store.invalidate(digest)));
}

async function upload(shipment: Shipment, store: CodeStore, signal: AbortSignal): Promise<void> {
  const manifest = {
    digest: shipment.digest,
    async *read() {
      yield shipment.manifest;
    },
  };
  const missing: Pick<Part, 'digest' | 'read'>[] = [];
  const check = (parts: typeof missing): Promise<void> =>
    inParallel(parts, CHECKS_AT_ONCE, signal, async (part) => {
      if (!(await store.has(part.digest))) missing.push(part);
    });
  const group = packageGroup(shipment);
  const isGrouped = (part: Part): boolean => group.length > 0 && part.isOfPackages === true;
  const [hasGroup] = await Promise.all([
    group.length === 0 || retryAfterStalls(() => store.has(groupDigest(group)), signal),
    check([manifest, ...shipment.parts.filter((part) => !isGrouped(part))]),
  ]);
  if (!hasGroup) await check(shipment.parts.filter(isGrouped));
  await inParallel(missing, UPLOADS_AT_ONCE, signal, (part) => store.put(part.digest, part.read()));
  // Without the note, the next run only asks more.
  if (!hasGroup) await store.noteGroup(group).catch(() => {});
}

/** The digests of the packages, if there are so many that the store is asked about them as one. */
function packageGroup({ parts }: Shipment): string[] {
  const digests = parts.filter((part) => part.isOfPackages).map(({ digest }) => digest);
  return digests.length < MIN_GROUP ? [] : digests;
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
