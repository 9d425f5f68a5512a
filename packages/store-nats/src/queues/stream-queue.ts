import { subjectKey } from '@taskvisor/control';
import type { QueueStore } from '@taskvisor/core';
import { explain } from '../streams/messages.js';
import type { StoreConnection } from '../streams/store-connection.js';
import { BATCH_ITEMS, type Batch } from './batch.js';
import { BatchStore } from './batch-store.js';
import { readHistory, record } from './history.js';
import { dyingOf, endLeases } from './lease-ends.js';
import { batchOf, untouched } from './ledger.js';
import { LedgerKeeper } from './ledger-keeper.js';
import { LedgerWriter } from './ledger-writer.js';
import { LiveBatches } from './live-batches.js';
import type { OutageWatch } from './outage-watch.js';

const READS_AT_ONCE = 16;

/** One queue in JetStream: batches that never change, and a ledger of what has become of their items. */
export class StreamQueue {
  readonly bell: string;
  readonly writer: LedgerWriter;
  private readonly ledger: LedgerKeeper;
  private readonly live: BatchStore;
  private readonly batches: LiveBatches;
  private readonly graves: BatchStore;
  private readonly historySubject: string;
  private readonly label: string;

  constructor(
    private readonly reached: StoreConnection,
    name: string,
    outages: OutageWatch,
    isServer: boolean,
  ) {
    const { connection } = reached;
    const { subjects } = connection;
    const key = `q${subjectKey(name)}`;
    this.label = `the cluster's queue ${JSON.stringify(name)}`;
    this.bell = subjects.bell(key);
    this.historySubject = subjects.history(key);
    this.live = new BatchStore(reached, subjects.queue(`${key}.live`), `An item of ${this.label}`);
    this.graves = new BatchStore(reached, subjects.queue(`${key}.dead`), `A dead item of ${this.label}`);
    this.batches = new LiveBatches(reached, this.live);
    this.ledger = new LedgerKeeper(reached, outages, subjects.ledger(key), `The ledger of ${this.label}`, {
      mend: (draft) => this.batches.mend(draft),
      record: (ended) => record(connection, this.historySubject, ended),
      wake: () => this.ring(),
    });
    this.writer = new LedgerWriter(this.ledger, this.batches, this.graves, outages, isServer);
  }

  /** NATS may have come back with less than it had. */
  forget(): void {
    this.ledger.forget();
    this.live.forget();
  }

  async put(batch: Batch, isRepeat: boolean): Promise<void> {
    const stored = await this.live.put(batch, isRepeat).catch((error) => Promise.reject(explain(error)));
    this.ring();
    if (stored === undefined) return;
    const sent = batch.items.map((_, at) => ({ event: 'sent' as const, seq: stored * BATCH_ITEMS + at, id: batch.id }));
    await record(this.reached.connection, this.historySubject, sent);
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
    const unburied = await Promise.all(
      dying.map(async (item) => ({ batch: await this.writer.graveOf(item), ...item[1] })),
    );
    const dead = new Map<string, Awaited<ReturnType<QueueStore['dead']>>[number]>();
    const add = ({ key, id, death }: Omit<Batch, 'items'>, bytes: Uint8Array | undefined, timeMs: number): void => {
      if (bytes && death) dead.set(key, { bytes, id, ...death, time: new Date(timeMs) });
    };
    for await (const grave of this.graves.all())
      add(grave.header, (await this.graves.itemsOf(grave))?.[0], grave.timeMs);
    for (const { batch, sinceMs } of unburied) if (batch) add(batch, batch.items[0], sinceMs);
    return [...dead.values()];
  }

  history(): ReturnType<QueueStore['history']> {
    return readHistory(this.reached.connection, this.historySubject, `The history of ${this.label}`);
  }

  /** Leaves out the dead ones that are stored as such. */
  async count(): Promise<{ waiting: number; leased: number; dead: number }> {
    const ledger = await this.ledger.read();
    const nowMs = await this.reached.clock.nowMs();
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
    let total = await this.writer.purge((await this.reached.clock.nowMs()) + 1000);
    for await (const grave of this.graves.all()) {
      await this.graves.remove(grave);
      total++;
    }
    await this.live.forgetIds();
    return total;
  }

  private ring(): void {
    const { nats } = this.reached.connection;
    if (!nats.isClosed()) nats.publish(this.bell);
  }
}

/** The name of the queue whose key is this part of a subject. */
export function queueNameOf(key: string): string {
  return Buffer.from(key.slice(1), 'base64url').toString();
}
