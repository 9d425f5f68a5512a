import { subjectKey } from '@taskvisor/control';
import type { QueueStore } from '@taskvisor/core';
import { explain } from '../streams/messages.js';
import type { StoreConnection } from '../streams/store-connection.js';
import { BATCH_ITEMS, type QueueBatch } from './batch.js';
import { BatchStore } from './batch-store.js';
import { readHistory, record } from './history.js';
import { dyingOf, endLeases } from './lease-ends.js';
import { batchOf, untouched } from './ledger.js';
import { LedgerUpdater } from './ledger-updater.js';
import { LedgerWriter } from './ledger-writer.js';
import { LiveBatches } from './live-batches.js';
import type { OutageWatch } from './outage-watch.js';

const READS_AT_ONCE = 16;

/** One queue in JetStream: batches that never change, and a ledger of what has become of their items. */
export class StreamQueue {
  readonly notifySubject: string;
  readonly writer: LedgerWriter;
  private readonly ledger: LedgerUpdater;
  private readonly live: BatchStore;
  private readonly batches: LiveBatches;
  private readonly deadLetters: BatchStore;
  private readonly historySubject: string;
  private readonly label: string;

  constructor(
    private readonly backend: StoreConnection,
    name: string,
    outages: OutageWatch,
    isServer: boolean,
  ) {
    const { connection } = backend;
    const { subjects } = connection;
    const key = `q${subjectKey(name)}`;
    this.label = `the cluster's queue ${JSON.stringify(name)}`;
    this.notifySubject = subjects.bell(key);
    this.historySubject = subjects.history(key);
    this.live = new BatchStore(backend, subjects.queue(`${key}.live`), `An item of ${this.label}`);
    this.deadLetters = new BatchStore(backend, subjects.queue(`${key}.dead`), `A dead item of ${this.label}`);
    this.batches = new LiveBatches(backend, this.live);
    this.ledger = new LedgerUpdater(backend, outages, subjects.ledger(key), `The ledger of ${this.label}`, {
      repair: (draft) => this.batches.repair(draft),
      record: (ended) => record(connection, this.historySubject, ended),
      wake: () => this.notify(),
    });
    this.writer = new LedgerWriter(this.ledger, this.batches, this.deadLetters, outages, isServer);
  }

  /** Drops what is cached, since NATS may have lost data in an outage. */
  forget(): void {
    this.ledger.forget();
    this.live.forget();
  }

  async put(batch: QueueBatch, isRepeat: boolean): Promise<void> {
    const stored = await this.live.put(batch, isRepeat).catch((error) => Promise.reject(explain(error)));
    this.notify();
    if (stored === undefined) return;
    const sent = batch.items.map((_, at) => ({ event: 'sent' as const, seq: stored * BATCH_ITEMS + at, id: batch.id }));
    await record(this.backend.connection, this.historySubject, sent);
  }

  /** Adds the items of those batches that `loaded` lacks. One that is gone has none. */
  async load(seqs: number[], loaded: Map<number, Uint8Array[]>): Promise<void> {
    const wanted = [...new Set(seqs.map(batchOf))].filter((batch) => !loaded.has(batch));
    while (wanted.length > 0) {
      const reads = wanted.splice(0, READS_AT_ONCE).map(async (seq) => {
        const batch = await this.batches.find(seq);
        loaded.set(seq, (batch && (await this.live.itemsOf(batch))) ?? []);
      });
      await Promise.all(reads);
    }
  }

  async dead(): ReturnType<QueueStore['dead']> {
    const dying = dyingOf(await this.ledger.read());
    const unmoved = await Promise.all(
      dying.map(async (item) => ({ batch: await this.writer.deadLetterOf(item), ...item[1] })),
    );
    const dead = new Map<string, Awaited<ReturnType<QueueStore['dead']>>[number]>();
    const add = (
      { key, id, death }: Omit<QueueBatch, 'items'>,
      bytes: Uint8Array | undefined,
      timeMs: number,
    ): void => {
      if (bytes && death) dead.set(key, { bytes, id, ...death, time: new Date(timeMs) });
    };
    for await (const deadLetter of this.deadLetters.all())
      add(deadLetter.header, (await this.deadLetters.itemsOf(deadLetter))?.[0], deadLetter.timeMs);
    for (const { batch, sinceMs } of unmoved) if (batch) add(batch, batch.items[0], sinceMs);
    return [...dead.values()];
  }

  history(): ReturnType<QueueStore['history']> {
    return readHistory(this.backend.connection, this.historySubject, `The history of ${this.label}`);
  }

  /** `dead` counts only the items that have not yet been moved to the dead-letter store. */
  async count(): Promise<{ waiting: number; leased: number; dead: number }> {
    const ledger = await this.ledger.read();
    const nowMs = await this.backend.clock.nowMs();
    endLeases(ledger, nowMs);
    const counts = { free: 0, leased: 0, dying: 0 };
    for (const { kind } of ledger.out.values()) counts[kind]++;
    for await (const { seq, header } of this.live.all()) counts.free += untouched(ledger, seq, header.sizes.length);
    return { waiting: counts.free, leased: counts.leased, dead: counts.dying };
  }

  async peek(max: number): ReturnType<QueueStore['peek']> {
    const { next, out } = await this.ledger.read();
    const found: { bytes: Uint8Array; id: string | null }[] = [];
    for await (const batch of this.live.all()) {
      if (found.length >= max) break;
      for (const [at, bytes] of ((await this.live.itemsOf(batch)) ?? []).entries()) {
        const seq = batch.seq * BATCH_ITEMS + at;
        if (seq >= next || (out.get(seq)?.kind ?? 'dying') !== 'dying') found.push({ bytes, id: batch.header.id });
      }
    }
    return found.slice(0, max);
  }

  async purge(): Promise<number> {
    let total = await this.writer.purge((await this.backend.clock.nowMs()) + 1000);
    for await (const deadLetter of this.deadLetters.all()) {
      await this.deadLetters.remove(deadLetter);
      total++;
    }
    await this.live.forgetIds();
    return total;
  }

  private notify(): void {
    const { nats } = this.backend.connection;
    if (!nats.isClosed()) nats.publish(this.notifySubject);
  }
}

/** The name of the queue whose key is this part of a subject. */
export function queueNameOf(key: string): string {
  return Buffer.from(key.slice(1), 'base64url').toString();
}
