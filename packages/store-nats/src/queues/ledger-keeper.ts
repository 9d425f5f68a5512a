import { setTimeout as sleep } from 'node:timers/promises';
import { VisorError } from '@taskvisor/base';
import { isUnreachable, readMessage, writeMessage } from '../streams/messages.js';
import type { StoreConnection } from '../streams/store-connection.js';
import { decodeLedger, emptyLedger, encodeLedger, type Ledger } from './ledger.js';
import type { OutageWatch } from './outage-watch.js';

const MAX_BACKOFF_MS = 50;
const MAX_GROUP = 1024;
const MAX_OUT = 16_384;
// About what an item adds to a ledger when its neighbours have all met another fate.
const ITEM_BYTES = 64;
const HEADER_BYTES = 512;

/** A ledger that is being changed, by one edit after another. */
export interface Draft {
  ledger: Ledger;
  nowMs: number;
  /** The most items that may be out. */
  maxOut: number;
  /** About how much it may still grow by new leases. It must fit in one message. */
  roomBytes: number;
  /** Finding nothing to change proves nothing until it is written: a new leader may have given an old ledger. */
  mustWrite: boolean;
  /** Those who wait for items should look again. */
  wakes: boolean;
  /** Items that have left it. */
  ended: { event: 'acked' | 'dead'; seq: number; id: string | null }[];
}

export interface KeeperHooks {
  /** Puts a ledger right, before the first change and after each outage. */
  mend(draft: Draft): Promise<void>;
  /** Starts just before a draft is written, so that no end of this process can leave out what it stores. */
  record(ended: Draft['ended']): Promise<void>;
  wake(): void;
}

interface Revision {
  ledger: Ledger;
  text: string;
  seq: number;
}

interface Waiting {
  edit(draft: Draft): unknown;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/**
 * Changes a queue's ledger by compare-and-set. All the edits that arrive while one write is on its way share the next.
 * A JetStream consumer would not do: it counts an item that was handed back unseen as an attempt, and what it delivers
 * as its server dies comes again only after later items.
 */
export class LedgerKeeper {
  private known: Revision | undefined;
  private readonly waiting: Waiting[] = [];
  private isWriting = false;
  private isMended = false;
  /** Spent batches that we have removed, for the next change to strike out. */
  private readonly removed = new Set<number>();

  constructor(
    private readonly reached: StoreConnection,
    private readonly outages: OutageWatch,
    private readonly subject: string,
    private readonly what: string,
    private readonly hooks: KeeperHooks,
  ) {}

  /** NATS may have come back with less than it had. */
  forget(): void {
    this.known = undefined;
    this.isMended = false;
    this.removed.clear();
  }

  noteRemoved(batch: number): void {
    this.removed.add(batch);
  }

  async read(): Promise<Ledger> {
    return (await this.fetch()).ledger;
  }

  /** `edit` is called again if another got in first, and may then meet its own change, if only the answer was lost. */
  change<T>(edit: (draft: Draft) => T | Promise<T>): Promise<T> {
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
      if (!this.isMended) await this.commit([this.hooks.mend]);
      this.isMended = true;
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
    const { connection, clock, chunks } = this.reached;
    const maxBytes = (connection.nats.info?.max_payload ?? chunks.inlineBytes) - HEADER_BYTES;
    const recorded = new Set<number>();
    for (let losses = 0; ; ) {
      const isFresh = this.known === undefined;
      const { ledger, text, seq } = this.known ?? (await this.outages.time(this.fetch()));
      // It is changed in place, so it is known again only once it is stored.
      this.known = undefined;
      const removed = [...this.removed];
      for (const batch of removed) ledger.spent.delete(batch);
      const draft: Draft = {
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
    return this.outages.time(writeMessage(this.reached.connection, this.subject, data, options));
  }

  private async fetch(): Promise<Revision> {
    const { connection } = this.reached;
    const message = await readMessage(connection, connection.subjects.ledgerStream, { last_by_subj: this.subject });
    const ledger = message ? decodeLedger(message.string(), this.what) : emptyLedger();
    return { ledger, text: encodeLedger(ledger), seq: message?.seq ?? 0 };
  }

  private tooLarge(): VisorError {
    const remedy = 'Hold fewer of its items at once, or raise max_payload in NATS.';
    return new VisorError('STORE_FULL', `${this.what} would not fit in one message. ${remedy}`);
  }
}
