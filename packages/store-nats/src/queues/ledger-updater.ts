import { setTimeout as sleep } from 'node:timers/promises';
import { VisorError } from '@taskvisor/base';
import { isUnreachable, readMessage, writeMessage } from '../streams/messages.js';
import type { StoreConnection } from '../streams/store-connection.js';
import { decodeLedger, emptyLedger, encodeLedger, type Ledger } from './ledger.js';
import type { OutageWatch } from './outage-watch.js';

const MAX_BACKOFF_MS = 50;
const MAX_GROUP = 1024;
const MAX_OUT = 16_384;
// About how much an item adds to a ledger when it shares an entry with neither neighbour.
const ITEM_BYTES = 64;
const HEADER_BYTES = 512;

/** A ledger that is being changed, by one edit after another. */
export interface LedgerDraft {
  ledger: Ledger;
  nowMs: number;
  /** The most items that may be out. */
  maxOut: number;
  /** About how much it may still grow by new leases. It must fit in one message. */
  roomBytes: number;
  /** Write it even if nothing changed: a new leader may have returned an old ledger, and only a write detects that. */
  mustWrite: boolean;
  /** Waiting consumers are to be notified once it is stored. */
  wakes: boolean;
  /** Items that have left it. */
  ended: { event: 'acked' | 'dead'; seq: number; id: string | null }[];
}

export interface UpdaterHooks {
  /** Makes a ledger agree with the stored batches, before the first change and after each outage. */
  repair(draft: LedgerDraft): Promise<void>;
  /**
   * Adds ended items to the history. It starts just before a draft is written, so that a crash cannot leave stored ends
   * unrecorded.
   */
  record(ended: LedgerDraft['ended']): Promise<void>;
  wake(): void;
}

interface Revision {
  ledger: Ledger;
  text: string;
  seq: number;
}

interface Waiting {
  edit(draft: LedgerDraft): unknown;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/**
 * Changes a queue's ledger by compare-and-set. All the edits that arrive while one write is on its way share the next.
 * A JetStream consumer would not do: it counts an item that was handed back unseen as an attempt, and what it delivers
 * as its server dies comes again only after later items.
 */
export class LedgerUpdater {
  private known: Revision | undefined;
  private readonly waiting: Waiting[] = [];
  private isWriting = false;
  private isRepaired = false;
  /** Spent batches that we have removed, for the next change to delete from the ledger. */
  private readonly removed = new Set<number>();

  constructor(
    private readonly backend: StoreConnection,
    private readonly outages: OutageWatch,
    private readonly subject: string,
    private readonly what: string,
    private readonly hooks: UpdaterHooks,
  ) {}

  /** Drops what is cached, since NATS may have lost data in an outage. */
  forget(): void {
    this.known = undefined;
    this.isRepaired = false;
    this.removed.clear();
  }

  noteRemoved(batch: number): void {
    this.removed.add(batch);
  }

  async read(): Promise<Ledger> {
    return (await this.fetch()).ledger;
  }

  /**
   * `edit` is called again if another writer got in first. It may then see its own change, if only the answer to the
   * write was lost.
   */
  change<T>(edit: (draft: LedgerDraft) => T | Promise<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      this.waiting.push({ edit, resolve, reject });
      if (!this.isWriting) queueMicrotask(() => void this.writeAll());
      this.isWriting = true;
    });
  }

  private async writeAll(): Promise<void> {
    while (this.waiting.length > 0) await this.write(this.waiting.splice(0, MAX_GROUP));
    this.isWriting = false;
  }

  private async write(group: Waiting[]): Promise<void> {
    try {
      if (!this.isRepaired) await this.outages.time(this.commit([this.hooks.repair]));
      this.isRepaired = true;
      const results = await this.commit(group.map(({ edit }) => edit));
      for (const [at, { resolve }] of group.entries()) resolve(results[at]);
    } catch (error) {
      // The others would only wait out the same timeout, a group at a time.
      if (isUnreachable(error)) for (const { reject } of [...group, ...this.waiting.splice(0)]) reject(error);
      else if (group.length === 1) group[0]?.reject(error);
      else for (const one of group) await this.write([one]);
    }
  }

  private async commit(edits: Waiting['edit'][]): Promise<unknown[]> {
    const { connection, clock, chunks } = this.backend;
    const maxBytes = (connection.nats.info?.max_payload ?? chunks.inlineBytes) - HEADER_BYTES;
    const recorded = new Set<number>();
    for (let losses = 0; ; ) {
      const isFresh = this.known === undefined;
      const { ledger, text, seq } = this.known ?? (await this.outages.time(this.fetch()));
      // It is changed in place, so it is known again only once it is stored.
      this.known = undefined;
      const removed = [...this.removed];
      for (const batch of removed) ledger.spent.delete(batch);
      const draft: LedgerDraft = {
        ledger,
        nowMs: await this.outages.time(clock.nowMs()),
        maxOut: Math.min(MAX_OUT, Math.round((maxBytes + HEADER_BYTES) / ITEM_BYTES)),
        roomBytes: chunks.inlineBytes / 2 - Buffer.byteLength(text),
        mustWrite: false,
        wakes: false,
        ended: [],
      };
      const results: unknown[] = [];
      for (const edit of edits) results.push(await edit(draft));
      const next = encodeLedger(ledger);
      const isSame = next === text && !draft.mustWrite;
      if (isSame && !isFresh) continue;
      const data = Buffer.from(next);
      if (data.length > maxBytes) throw this.tooLarge();
      const news = draft.ended.filter((item) => !recorded.has(item.seq));
      for (const item of news) recorded.add(item.seq);
      const [, ack] = await Promise.all([this.hooks.record(news), isSame ? { seq } : this.store(data, seq)]);
      if (ack !== undefined) {
        this.known = { ledger, text: next, seq: ack.seq };
        for (const batch of removed) this.removed.delete(batch);
        if (draft.wakes) this.hooks.wake();
        return results;
      }
      if (isFresh) await sleep(Math.random() * Math.min(MAX_BACKOFF_MS, 2 ** ++losses));
    }
  }

  private store(data: Uint8Array, lastSubjectSequence: number): Promise<{ seq: number } | undefined> {
    const options = { expect: { lastSubjectSequence } };
    return this.outages.time(writeMessage(this.backend.connection, this.subject, data, options));
  }

  private async fetch(): Promise<Revision> {
    const { connection } = this.backend;
    const message = await readMessage(connection, connection.subjects.ledgerStream, { last_by_subj: this.subject });
    const ledger = message ? decodeLedger(message.string(), this.what) : emptyLedger();
    return { ledger, text: encodeLedger(ledger), seq: message?.seq ?? 0 };
  }

  private tooLarge(): VisorError {
    const remedy = 'Hold fewer of its items at once, or raise max_payload in NATS.';
    return new VisorError('STORE_FULL', `${this.what} would not fit in one message. ${remedy}`);
  }
}
