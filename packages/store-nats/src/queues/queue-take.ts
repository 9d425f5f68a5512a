import { LEASE_MS, log, RENEW_MS } from '@taskvisor/base';
import { type Leased, MAX_ATTEMPTS } from '@taskvisor/core';
import { BATCH_ITEMS } from './batch.js';
import { batchOf } from './ledger.js';
import type { Claimed, Grant, Take } from './ledger-change.js';
import type { QueueServerClient } from './queue-server-client.js';

const VALUE_LOST = 'NATS has lost its value.';

/** Leases items and fetches their values. It does not wait for any. A lease is `seq claim queue`. */
export async function takeNow(client: QueueServerClient, name: string, take: Take): Promise<Leased[]> {
  const loaded = new Map<number, Uint8Array[]>();
  for (;;) {
    const startedMs = performance.now();
    const grants = await client.change(name, take);
    if (grants.length === 0) return [];
    await load(client, name, take, grants, loaded);
    // Large values were slow to load, or this thread was busy. The same take again gives what it still holds.
    if (performance.now() - startedMs > LEASE_MS / 2) continue;
    const leased: Leased[] = [];
    for (const [seq, attempts] of grants) {
      const bytes = loaded.get(batchOf(seq))?.[seq % BATCH_ITEMS];
      // A copy, since the value that is decoded from it may share its memory.
      if (bytes) leased.push({ lease: `${seq} ${take.claim} ${name}`, attempts, bytes: Buffer.from(bytes) });
      else {
        if (attempts === MAX_ATTEMPTS) log.warn(`An item of queue "${name}" is given up. ${VALUE_LOST}`);
        await client.change(name, { kind: 'retry', lease: [seq, take.claim], reason: VALUE_LOST });
        loaded.delete(batchOf(seq));
      }
    }
    if (leased.length > 0) return leased;
  }
}

/** Sorts leases by their queue. */
export function claimsOf(leases: string[]): Map<string, Claimed[]> {
  const byQueue = new Map<string, Claimed[]>();
  for (const lease of leases) {
    const [seq = '', claim = ''] = lease.split(' ', 2);
    const name = lease.slice(seq.length + claim.length + 2);
    const claimed = byQueue.get(name) ?? [];
    byQueue.set(name, claimed);
    claimed.push([Number(seq), claim]);
  }
  return byQueue;
}

/** Until the items are handed over, nobody else renews their leases. */
async function load(
  client: QueueServerClient,
  name: string,
  { claim }: Take,
  grants: Grant[],
  loaded: Map<number, Uint8Array[]>,
): Promise<void> {
  const seqs = grants.map(([seq]) => seq);
  const renew = (): Promise<unknown> => client.change(name, { kind: 'renew', leases: seqs.map((seq) => [seq, claim]) });
  const timer = setInterval(() => renew().catch(() => {}), RENEW_MS);
  try {
    await client.queues.get(name).load(seqs, loaded);
  } finally {
    clearInterval(timer);
  }
}
