import type { VisorError } from '@taskvisor/wire';
import type { Reached } from '../cluster-store.js';
import { deleteMessage, explain, writeMessage } from '../messages.js';
import { BATCH_ITEMS } from './batch.js';
import { batchOf, spend } from './ledger.js';
import type { Draft } from './ledger-keeper.js';
import type { Shelf, StoredBatch } from './shelf.js';

const MAX_STRAYS = 256;

/** Holds a ledger against the batches that NATS really has. */
export class LiveBatches {
  /** `probeSubject` is in the stream of the batches, and holds none. */
  constructor(
    private readonly reached: Reached,
    readonly shelf: Shelf,
    private readonly probeSubject: string,
  ) {}

  /** Gives `undefined` only for a batch that is gone for good. */
  async find(seq: number): Promise<StoredBatch | undefined> {
    const batch = await this.shelf.at(seq);
    if (batch !== undefined || !this.isClustered) return batch;
    await this.lastSeq(seq);
    this.shelf.forget();
    return this.shelf.at(seq);
  }

  /**
   * After a crash NATS may have a removed batch again. After a power cut it may lack the newest, and then gives their
   * numbers to new ones, which the ledger would take for done.
   */
  async mend({ ledger, nowMs }: Draft): Promise<void> {
    if (ledger.next === 0) return;
    let end = (await this.lastSeq(batchOf(ledger.next - 1))) + 1;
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

  private get isClustered(): boolean {
    return this.reached.connection.nats.info?.cluster !== undefined;
  }

  /**
   * The stream's newest number, which is below `expected` only if NATS has lost messages. Before 2.11, a new leader
   * answers reads before it has caught up. It answers a write only after that.
   */
  private async lastSeq(expected: number): Promise<number> {
    const { connection } = this.reached;
    const stream = connection.subjects.queueStream;
    const read = async (): Promise<number> => {
      const asking = connection.call(() => connection.manager.streams.info(stream));
      return (await asking.catch((error) => Promise.reject(explain(error)))).state.last_seq;
    };
    const last = await read();
    if (last >= expected || !this.isClustered) return last;
    const probe = await writeMessage(connection, this.probeSubject, new Uint8Array()).catch((error: VisorError) =>
      error.code === 'STORE_FULL' ? undefined : Promise.reject(error),
    );
    if (probe === undefined) return read();
    await deleteMessage(connection, stream, probe.seq);
    return probe.seq - 1;
  }
}
