import { setTimeout as sleep } from 'node:timers/promises';
import { LEASE_MS } from '@taskvisor/base';
import { BATCH_ITEMS, type QueueBatch } from './batch.js';
import type { BatchStore } from './batch-store.js';
import { handOut, handOutAgain } from './hand-out.js';
import { type Dying, dyingOf, endLeases, pauseForLateHolder, release, renew, retry } from './lease-ends.js';
import { batchOf, spend, untouched } from './ledger.js';
import type { Grant, LedgerChange, Take } from './ledger-change.js';
import type { LedgerDraft, LedgerUpdater } from './ledger-updater.js';
import type { LiveBatches } from './live-batches.js';
import type { OutageWatch } from './outage-watch.js';

const PURGE_BATCHES = 256;
const MAX_REASON_LENGTH = 2000;

/** Carries out the changes of one queue's ledger, and what follows: dead items are moved, and spent batches removed. */
export class LedgerWriter {
  private hasSeenServer = false;
  private pausedUntilMs = 0;

  constructor(
    private readonly updater: LedgerUpdater,
    private readonly live: LiveBatches,
    private readonly deadLetters: BatchStore,
    private readonly outages: OutageWatch,
    private readonly isServer: boolean,
  ) {}

  /** A take gives what it has leased. It does not wait for items, and leases none after `untilMs`. */
  async apply(change: LedgerChange, untilMs = Number.POSITIVE_INFINITY): Promise<Grant[]> {
    if (change.kind === 'take') return this.take(change, untilMs);
    // A late acknowledgement counts too: the work has been done.
    if (change.kind === 'ack') await this.finish(change.seqs, 'acked');
    else {
      const dying = await this.updater.change((draft) => editLeases(draft, change));
      await this.moveToDeadLetters(dying).catch(() => {});
    }
    return [];
  }

  /** Removes the items that were stored before `endMs`, or a busy producer could keep this going for ever. */
  async purge(endMs: number): Promise<number> {
    let total = 0;
    for (let isDone = false; !isDone; ) {
      const { count, spent } = await this.updater.change(async ({ ledger, nowMs }) => {
        const batches = [...ledger.out.keys()].map(batchOf);
        let count = ledger.out.size;
        ledger.out.clear();
        for (let reads = 0; reads < PURGE_BATCHES; reads++) {
          const batch = await this.live.batchStore.from(batchOf(ledger.next));
          isDone = batch === undefined || batch.timeMs > endMs;
          if (batch === undefined || isDone) break;
          count += untouched(ledger, batch.seq, batch.header.sizes.length);
          batches.push(batch.seq);
          ledger.next = (batch.seq + 1) * BATCH_ITEMS;
          ledger.reachedMs = Math.max(ledger.reachedMs, batch.timeMs);
        }
        spend(ledger, batches, nowMs);
        return { count, spent: [...ledger.spent.keys()] };
      });
      total += count;
      await this.remove(spent);
    }
    return total;
  }

  async deadLetterOf([seq, { attempts, reason }]: Dying): Promise<QueueBatch | undefined> {
    const batch = await this.live.find(batchOf(seq));
    const bytes = batch && (await this.live.batchStore.itemsOf(batch))?.[seq % BATCH_ITEMS];
    if (batch === undefined || bytes === undefined) return undefined;
    return { key: `${batch.header.key}-${seq}`, id: batch.header.id, items: [bytes], death: { attempts, reason } };
  }

  /** It also finishes what others left undone. */
  private async take(take: Take, untilMs: number): Promise<Grant[]> {
    const pauseMs = this.pausedUntilMs - performance.now();
    if (pauseMs > 0) await sleep(pauseMs);
    const { grants, dying, spent } = await this.updater.change(async (draft) => {
      const { ledger, nowMs } = draft;
      const again = handOutAgain(draft, take);
      const dying = nowMs <= untilMs && this.mayEndLeases(draft) ? endLeases(ledger, nowMs) : [];
      const grants = again.length > 0 || nowMs > untilMs ? again : await handOut(draft, this.live, take);
      if (this.isServer && grants.length > 0) ledger.served = true;
      // Without a server, the last to write need not read first, and would win for as long as it has items to take.
      if (!this.isServer && grants.length > 0)
        this.pausedUntilMs = performance.now() + pauseForLateHolder(ledger, nowMs);
      for (const [seq, entry] of dyingOf(ledger)) {
        if (entry.sinceMs >= nowMs - LEASE_MS) continue;
        ledger.out.set(seq, { ...entry, sinceMs: nowMs });
        dying.push([seq, entry]);
      }
      const spent = [...ledger.spent].filter(([, sinceMs]) => sinceMs < nowMs - LEASE_MS).map(([batch]) => batch);
      for (const batch of spent) ledger.spent.set(batch, nowMs);
      return { grants, dying, spent };
    });
    const tidying = Promise.allSettled([this.moveToDeadLetters(dying), this.remove(spent)]);
    // Nobody renews the new leases until they are handed over.
    if (grants.length === 0) await tidying;
    return grants;
  }

  private mayEndLeases({ ledger }: LedgerDraft): boolean {
    // If the queue has had a server and that does not answer, an outage may just have ended. A new consumer has no
    // other sign of it.
    if (ledger.served && !this.isServer && !this.hasSeenServer) this.outages.note();
    this.hasSeenServer ||= ledger.served === true;
    return this.outages.mayEndLeases;
  }

  /** Moves items to the dead-letter store. While the store is full that fails, and they stay in the ledger. */
  private async moveToDeadLetters(dying: Dying[]): Promise<void> {
    for (const item of dying) {
      const deadLetter = await this.deadLetterOf(item);
      if (deadLetter !== undefined) await this.deadLetters.put(deadLetter, true);
      await this.finish([item[0]], 'dead');
    }
  }

  private async finish(seqs: number[], event: 'acked' | 'dead'): Promise<void> {
    const ids = new Map<number, string | null>();
    for (const batch of new Set(seqs.map(batchOf)))
      ids.set(batch, (await this.live.batchStore.at(batch))?.header.id ?? null);
    const spent = await this.updater.change((draft) => {
      const { ledger } = draft;
      draft.mustWrite = true;
      // A consumer may be waiting for room, or for its other items to end before it gets a suspect.
      draft.wakes ||= ledger.out.size >= draft.maxOut || draft.roomBytes <= 0 || hasSuspects(draft);
      const ended = seqs.filter((seq) => ledger.out.delete(seq));
      for (const seq of ended) draft.ended.push({ event, seq, id: ids.get(batchOf(seq)) ?? null });
      return spend(ledger, ended.map(batchOf), draft.nowMs);
    });
    await this.remove(spent);
  }

  /** Removes spent batches. If that fails, another does it later. */
  private async remove(batches: number[]): Promise<void> {
    const removals = batches.map(async (seq) => {
      const batch = await this.live.batchStore.at(seq);
      if (batch !== undefined) await this.live.batchStore.remove(batch);
      this.updater.noteRemoved(seq);
    });
    await Promise.allSettled(removals);
  }
}

function editLeases(
  draft: LedgerDraft,
  change: Extract<LedgerChange, { kind: 'retry' | 'release' | 'renew' }>,
): Dying[] {
  const { ledger, nowMs } = draft;
  draft.mustWrite = true;
  draft.wakes ||= change.kind !== 'renew';
  if (change.kind !== 'retry') {
    if (change.kind === 'release') release(ledger, change.leases);
    else renew(ledger, change.leases, nowMs);
    return [];
  }
  // While the store is full, reasons stay in the ledger.
  const reason = draft.roomBytes > 0 ? (change.reason?.slice(0, MAX_REASON_LENGTH) ?? null) : null;
  const dying = retry(ledger, change.lease, reason, nowMs);
  if (dying.length > 0) draft.roomBytes -= Buffer.byteLength(JSON.stringify(reason));
  return dying;
}

function hasSuspects({ ledger }: LedgerDraft): boolean {
  for (const entry of ledger.out.values()) if (entry.kind !== 'dying' && entry.suspect) return true;
  return false;
}
