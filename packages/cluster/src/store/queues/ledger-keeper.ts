import { setTimeout as sleep } from 'node:timers/promises';
import { LEASE_MS } from '@taskvisor/core';
import type { Reached } from '../cluster-store.js';
import { explain, readMessage, writeMessage } from '../messages.js';
import { BATCH_ITEMS } from './batch.js';
import { batchOf, decodeLedger, emptyLedger, encodeLedger, type Ledger, spend } from './ledger.js';
import type { Shelf } from './shelf.js';

const MAX_BACKOFF_MS = 50;
const SLOW_MS = 3000;
// Long enough for a holder to reconnect, and to renew.
const GRACE_MS = 0.6 * LEASE_MS;
const MAX_STRAYS = 256;

interface Revision {
  text: string;
  seq: number;
}

/**
 * Changes a queue's ledger by compare-and-set. A JetStream consumer would not do: it counts an item that was handed
 * back unseen as an attempt, and what it delivers as its server dies comes again only after later items.
 */
export class LedgerKeeper {
  private known: Revision | undefined;
  private turn: Promise<unknown> = Promise.resolve();
  private isChecked = false;
  private outageMs = Number.NEGATIVE_INFINITY;
  /** Spent batches that we have removed, for the next change to strike out. */
  private readonly removed = new Set<number>();

  constructor(
    private readonly reached: Reached,
    private readonly subject: string,
    private readonly shelf: Shelf,
    private readonly what: string,
  ) {}

  /** Nobody could renew a lease while NATS was out of reach. */
  get mayEndLeases(): boolean {
    return performance.now() - this.outageMs > GRACE_MS;
  }

  /** How large the ledger was when last seen. */
  get bytes(): number {
    return Buffer.byteLength(this.known?.text ?? '');
  }

  onOutage(): void {
    this.outageMs = performance.now();
    this.known = undefined;
    this.isChecked = false;
    this.removed.clear();
    this.shelf.forget();
  }

  async read(): Promise<Ledger> {
    return decodeLedger((await this.fetch()).text, this.what);
  }

  /** `edit` is called again if another got in first, and may then meet its own change, if only the answer was lost. */
  change<T>(edit: (ledger: Ledger, nowMs: number) => T | Promise<T>): Promise<T> {
    const result = this.turn.then(async () => {
      if (!this.isChecked) await this.commit((ledger, nowMs) => this.mend(ledger, nowMs));
      this.isChecked = true;
      return this.commit(edit);
    });
    this.turn = result.catch(() => {});
    return result;
  }

  /** Removes spent batches. If that fails, another does it later. */
  async remove(batches: number[]): Promise<void> {
    const removals = batches.map(async (seq) => {
      const batch = await this.shelf.at(seq);
      if (batch !== undefined) await this.shelf.remove(batch);
      this.removed.add(seq);
    });
    await Promise.allSettled(removals);
  }

  private async commit<T>(edit: (ledger: Ledger, nowMs: number) => T | Promise<T>): Promise<T> {
    const { connection, clock } = this.reached;
    for (let losses = 0; ; ) {
      const isFresh = this.known === undefined;
      const { text, seq } = this.known ?? (await this.watch(this.fetch()));
      const ledger = decodeLedger(text, this.what);
      const removed = [...this.removed];
      for (const batch of removed) ledger.spent.delete(batch);
      const result = await edit(ledger, await this.watch(clock.nowMs()));
      const draft = encodeLedger(ledger);
      if (draft === text && !isFresh) {
        this.known = undefined;
        continue;
      }
      const options = { expect: { lastSubjectSequence: seq } };
      const ack =
        draft === text
          ? { seq }
          : await this.watch(writeMessage(connection, this.subject, Buffer.from(draft), options));
      this.known = ack && { text: draft, seq: ack.seq };
      if (ack !== undefined) {
        for (const batch of removed) this.removed.delete(batch);
        return result;
      }
      if (!isFresh) continue;
      await sleep(Math.random() * Math.min(MAX_BACKOFF_MS, 2 ** ++losses));
    }
  }

  private async fetch(): Promise<Revision> {
    const { connection } = this.reached;
    const message = await readMessage(connection, connection.subjects.ledgerStream, { last_by_subj: this.subject });
    return message ? { text: message.string(), seq: message.seq } : { text: encodeLedger(emptyLedger()), seq: 0 };
  }

  /** A NATS of three servers can be without a leader while our connection stays up. */
  private async watch<T>(call: Promise<T>): Promise<T> {
    const startedMs = performance.now();
    return call.finally(() => {
      if (performance.now() - startedMs > SLOW_MS) this.outageMs = performance.now();
    });
  }

  /**
   * After a crash NATS may have a removed batch again. After a power cut it may lack the newest, and then gives their
   * numbers to new ones, which the ledger would take for done.
   */
  private async mend(ledger: Ledger, nowMs: number): Promise<void> {
    if (ledger.next === 0) return;
    const { connection } = this.reached;
    const asking = connection.call(() => connection.manager.streams.info(connection.subjects.queueStream));
    const { state } = await asking.catch((error) => Promise.reject(explain(error)));
    let end = state.last_seq + 1;
    const passed: number[] = [];
    for await (const { seq, timeMs } of this.shelf.all()) {
      if (seq * BATCH_ITEMS >= ledger.next) break;
      if (timeMs > ledger.reachedMs) {
        end = Math.min(end, seq);
        break;
      }
      if (!ledger.spent.has(seq)) passed.push(seq);
    }
    ledger.next = Math.min(ledger.next, end * BATCH_ITEMS);
    for (const seq of ledger.out.keys()) if (batchOf(seq) >= end) ledger.out.delete(seq);
    for (const seq of ledger.spent.keys()) if (seq >= end) ledger.spent.delete(seq);
    for (const seq of spend(ledger, passed, nowMs).slice(MAX_STRAYS)) ledger.spent.delete(seq);
  }
}
