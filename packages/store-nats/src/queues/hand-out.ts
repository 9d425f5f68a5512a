import { LEASE_MS } from '@taskvisor/base';
import { SuspectRule } from '@taskvisor/core';
import { BATCH_ITEMS } from './batch.js';
import type { StoredBatch } from './batch-store.js';
import { batchOf, type Entry, itemsWhere, spend } from './ledger.js';
import type { Grant, Take } from './ledger-change.js';
import type { LedgerDraft } from './ledger-updater.js';
import type { LiveBatches } from './live-batches.js';

const MAX_READS = 128;
/** What a run of leased items adds to a ledger. */
const RUN_BYTES = 100;

/** The items that an earlier try of this take has leased, if its answer was lost. They are leased anew. */
export function handOutAgain({ ledger, nowMs }: LedgerDraft, { claim }: Take): Grant[] {
  const grants: Grant[] = [];
  for (const [seq, entry] of itemsWhere(ledger, 'leased', (entry) => entry.claim === claim)) {
    ledger.out.set(seq, { ...entry, untilMs: nowMs + LEASE_MS });
    grants.push([seq, entry.attempts]);
  }
  return grants.sort(([a], [b]) => a - b);
}

/** Leases the oldest items that are free, and that this holder may have. */
export async function handOut(draft: LedgerDraft, live: LiveBatches, take: Take): Promise<Grant[]> {
  const { ledger, nowMs } = draft;
  const startedMs = performance.now();
  const rule = new SuspectRule(take.isStream);
  const free = itemsWhere(ledger, 'free');
  for (const [, entry] of itemsWhere(ledger, 'leased', ({ claim }) => claim.startsWith(take.holder))) rule.hold(entry);

  const grants: Grant[] = [];
  const opened = new Map<number, StoredBatch | undefined>();
  let room = take.maxBytes;
  let last: (Entry & { kind: 'leased' }) | undefined;
  const entries = new Set<NonNullable<typeof last>>();
  const wantsMore = (): boolean =>
    !rule.isClosed &&
    (grants.length === 0 || (grants.length < take.max && room > 0 && opened.size < MAX_READS && draft.roomBytes > 0));
  const lease = (seq: number, { header }: StoredBatch, attempts: number, suspect?: true): void => {
    if (last?.attempts !== attempts || last.suspect !== suspect || grants.at(-1)?.[0] !== seq - 1) {
      last = { kind: 'leased', attempts, claim: take.claim, untilMs: 0, suspect };
      entries.add(last);
      draft.roomBytes -= RUN_BYTES;
    }
    ledger.out.set(seq, last);
    grants.push([seq, attempts]);
    room -= header.sizes[seq % BATCH_ITEMS] ?? 0;
  };

  for (const [seq, { attempts, suspect }] of free.sort(([a], [b]) => a - b)) {
    if (!wantsMore()) break;
    if (!rule.admit({ attempts: attempts + 1, suspect })) continue;
    if (!opened.has(batchOf(seq))) opened.set(batchOf(seq), await live.find(batchOf(seq)));
    const batch = opened.get(batchOf(seq));
    if (batch !== undefined) {
      lease(seq, batch, attempts + 1, suspect);
      continue;
    }
    // Either this ledger is out of date and will not be stored, or the item was lost in a power cut.
    ledger.out.delete(seq);
    spend(ledger, [batchOf(seq)], nowMs);
  }
  const wantsNew = (): boolean => wantsMore() && draft.roomBytes > 0 && ledger.out.size < draft.maxOut;
  while (wantsNew()) {
    const batch = await live.batchStore.from(batchOf(ledger.next));
    if (batch === undefined) break;
    opened.set(batch.seq, batch);
    const first = batch.seq * BATCH_ITEMS;
    const end = first + batch.header.sizes.length;
    ledger.reachedMs = Math.max(ledger.reachedMs, batch.timeMs);
    for (let seq = Math.max(ledger.next, first); seq < end && wantsNew(); seq++) {
      ledger.next = seq + 1;
      lease(seq, batch, 1);
    }
    if (ledger.next >= end || end === first) ledger.next = first + BATCH_ITEMS;
  }
  // Reading the batches may have been slow, so the leases start now.
  for (const entry of entries) entry.untilMs = Math.round(nowMs + performance.now() - startedMs) + LEASE_MS;
  return grants;
}
