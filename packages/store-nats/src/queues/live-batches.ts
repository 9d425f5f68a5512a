import { readsMayLag } from '@taskvisor/control';
import { readState } from '../streams/messages.js';
import type { StoreConnection } from '../streams/store-connection.js';
import { catchUp } from '../streams/stream-writer.js';
import { BATCH_ITEMS } from './batch.js';
import type { BatchStore, StoredBatch } from './batch-store.js';
import { batchOf, spend } from './ledger.js';
import type { LedgerDraft } from './ledger-updater.js';

const MAX_STRAYS = 256;

/** Checks a ledger against the batches that NATS really has. */
export class LiveBatches {
  constructor(
    private readonly backend: StoreConnection,
    readonly batchStore: BatchStore,
  ) {}

  /** Gives `undefined` only for a batch that is gone for good. */
  async find(seq: number): Promise<StoredBatch | undefined> {
    const { connection } = this.backend;
    const batch = await this.batchStore.at(seq);
    if (batch !== undefined || !readsMayLag(connection.nats)) return batch;
    await catchUp(connection, connection.subjects.queueStream);
    this.batchStore.forget();
    return this.batchStore.at(seq);
  }

  /**
   * After a crash NATS may have a removed batch again. After a power cut it may lack the newest, and then gives their
   * numbers to new ones, which the ledger would take for done.
   */
  async repair({ ledger, nowMs }: LedgerDraft): Promise<void> {
    if (ledger.next === 0) return;
    let end = (await this.lastSeq()) + 1;
    const passed: number[] = [];
    for await (const { seq, timeMs } of this.batchStore.all()) {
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

  private async lastSeq(): Promise<number> {
    const { connection } = this.backend;
    const stream = connection.subjects.queueStream;
    await catchUp(connection, stream);
    return (await readState(connection, stream)).last_seq;
  }
}
