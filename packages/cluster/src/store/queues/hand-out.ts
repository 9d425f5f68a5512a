import { LEASE_MS, MAX_ATTEMPTS } from '@taskvisor/core';
import { BATCH_ITEMS } from './batch.js';
import { batchOf, type Ledger, oldestFirst, spend } from './ledger.js';
import type { Shelf, StoredBatch } from './shelf.js';

// Each change of a ledger goes through all of them.
const MAX_OUT = 16_384;
const MAX_READS = 128;

export interface Want {
  claim: string;
  max: number;
  maxBytes: number;
  /** Whether items may be handed out for the first time. */
  hasRoom: boolean;
}

export interface Handed {
  seq: number;
  attempts: number;
  bytes: Uint8Array;
}

/** Frees the items whose holders have gone silent. */
export function endLeases(ledger: Ledger, nowMs: number): void {
  for (const [seq, entry] of ledger.out) {
    if (entry.kind === 'leased' && entry.untilMs < nowMs) fail(ledger, seq, 'Its lease ran out.', nowMs);
  }
}

/** Frees an item after an attempt, unless that was its last. */
export function fail(ledger: Ledger, seq: number, reason: string | null, nowMs: number): void {
  const attempts = ledger.out.get(seq)?.attempts ?? 0;
  const isLast = attempts >= MAX_ATTEMPTS;
  ledger.out.set(seq, isLast ? { kind: 'dying', attempts, reason, sinceMs: nowMs } : { kind: 'free', attempts });
}

/** Leases the oldest free items in this ledger. Those that have the claim already were taken by a lost try. */
export async function handOut(ledger: Ledger, shelf: Shelf, want: Want, nowMs: number): Promise<Handed[]> {
  const startedMs = performance.now();
  const handed: Handed[] = [];
  const opened = new Map<number, Uint8Array[] | undefined>();
  let room = want.maxBytes;
  const wantsMore = (): boolean =>
    handed.length === 0 || (handed.length < want.max && room > 0 && opened.size < MAX_READS);
  const add = async (seq: number, attempts: number, known?: StoredBatch): Promise<void> => {
    if (!opened.has(batchOf(seq))) {
      const batch = known ?? (await shelf.at(batchOf(seq)));
      opened.set(batchOf(seq), batch && (await shelf.itemsOf(batch)));
    }
    const bytes = opened.get(batchOf(seq))?.[seq % BATCH_ITEMS];
    if (bytes === undefined) {
      // Either this ledger is out of date and will not be stored, or a power cut took the item.
      ledger.out.delete(seq);
      spend(ledger, [batchOf(seq)], nowMs);
      return;
    }
    handed.push({ seq, attempts, bytes });
    room -= bytes.length;
  };

  for (const [seq, entry] of oldestFirst(ledger)) {
    if (entry.kind === 'leased' && entry.claim === want.claim) {
      ledger.out.set(seq, { kind: 'free', attempts: entry.attempts - 1 });
    }
  }
  for (const [seq, entry] of oldestFirst(ledger)) {
    if (entry.kind === 'free' && wantsMore()) await add(seq, entry.attempts + 1);
  }
  const wantsNew = (): boolean => want.hasRoom && wantsMore() && ledger.out.size + handed.length < MAX_OUT;
  while (wantsNew()) {
    const batch = await shelf.from(batchOf(ledger.next));
    if (batch === undefined) break;
    const first = batch.seq * BATCH_ITEMS;
    const end = first + batch.header.sizes.length;
    ledger.reachedMs = Math.max(ledger.reachedMs, batch.timeMs);
    for (let seq = Math.max(ledger.next, first); seq < end && wantsNew(); seq++) {
      ledger.next = seq + 1 < end ? seq + 1 : first + BATCH_ITEMS;
      await add(seq, 1, batch);
    }
    if (ledger.next >= end || end === first) ledger.next = first + BATCH_ITEMS;
  }
  // Large values may have been long in coming.
  const untilMs = Math.round(nowMs + performance.now() - startedMs) + LEASE_MS;
  for (const { seq, attempts } of handed) ledger.out.set(seq, { kind: 'leased', attempts, claim: want.claim, untilMs });
  return handed;
}
