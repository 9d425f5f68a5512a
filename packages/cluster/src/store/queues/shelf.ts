import { ID_MEMORY_MS } from '@taskvisor/core';
import type { VisorError } from '@taskvisor/wire';
import type { StoredMsg } from 'nats';
import type { Reached } from '../cluster-store.js';
import { deleteMessage, readMessage, readMessages, writeMessage } from '../messages.js';
import { type Batch, type BatchHeader, decodeHeader, encodeBatch, joinBatch } from './batch.js';

const CACHE_BYTES = 4 * 2 ** 20;
const CACHE_BATCHES = 1024;

export interface StoredBatch {
  seq: number;
  timeMs: number;
  header: BatchHeader;
  body: Uint8Array;
}

/** The stored batches of one queue: its live ones, or its dead ones. */
export class Shelf {
  private readonly cache = new Map<number, StoredBatch>();
  private cachedBytes = 0;
  private readonly stream: string;

  /** `what` names a batch in an error. */
  constructor(
    private readonly reached: Reached,
    private readonly subject: string,
    private readonly what: string,
  ) {
    this.stream = reached.connection.subjects.queueStream;
  }

  /** Gives its `seq`, or `undefined` if it had been stored before. `isRepeat` says that it may have been. */
  async put(batch: Batch, isRepeat: boolean): Promise<number | undefined> {
    const { connection, chunks } = this.reached;
    let ref: string | undefined;
    let data = encodeBatch(batch);
    if (data.length > chunks.inlineBytes) {
      const ownerOf = (ref: string) => ({ stream: this.stream, subject: `${this.subject}.${ref}` });
      ref = await chunks.put(Buffer.concat(batch.items), ownerOf);
      data = encodeBatch(batch, ref);
    }
    const subject = `${this.subject}.${ref ?? 'whole'}`;
    let tries = 0;
    try {
      const ack = await connection.call(async () => {
        if ((tries++ > 0 || isRepeat || batch.id !== null) && (await this.wasWorkedOff(batch.key))) return undefined;
        return connection.jetStream.publish(subject, data, { msgID: batch.key });
      });
      if (ack !== undefined && !ack.duplicate) return ack.seq;
      // After a second try, the chunks may be those of the batch that is stored.
      if (ref !== undefined && tries === 1) await chunks.remove(ref);
      return undefined;
    } catch (error) {
      if (ref !== undefined && tries === 1 && (error as VisorError).code === 'STORE_REFUSED') await chunks.remove(ref);
      throw error;
    }
  }

  /** The oldest from that `seq` on. It may be one that was removed since it was last read. */
  async from(seq: number): Promise<StoredBatch | undefined> {
    const known = this.cache.get(seq);
    if (known !== undefined) return known;
    const wanted = { seq: Math.max(seq, 1), next_by_subj: `${this.subject}.*` };
    const message = await readMessage(this.reached.connection, this.stream, wanted);
    if (message === undefined) return undefined;
    const batch = this.decode(message);
    if (this.cachedBytes > CACHE_BYTES || this.cache.size > CACHE_BATCHES) this.forget();
    this.cache.set(seq, batch).set(batch.seq, batch);
    this.cachedBytes += batch.body.length;
    return batch;
  }

  async at(seq: number): Promise<StoredBatch | undefined> {
    const batch = await this.from(seq);
    return batch?.seq === seq ? batch : undefined;
  }

  async *all(): AsyncIterable<StoredBatch> {
    for await (const message of readMessages(this.reached.connection, this.stream, `${this.subject}.*`)) {
      yield this.decode(message);
    }
  }

  /** Gives `undefined` if its chunks have been removed. */
  async itemsOf({ header, body }: StoredBatch): Promise<Uint8Array[] | undefined> {
    const bytes = header.ref === undefined ? body : await this.reached.chunks.get(header.ref);
    return bytes && joinBatch(header, bytes).items;
  }

  async remove({ seq, timeMs, header }: StoredBatch): Promise<void> {
    const { connection, chunks } = this.reached;
    // NATS drops a repeated key, but a restart makes it forget those of removed messages.
    await writeMessage(connection, connection.subjects.id(header.key), Buffer.from(String(timeMs)));
    await deleteMessage(connection, this.stream, seq);
    if (header.ref !== undefined) await chunks.remove(header.ref);
  }

  forget(): void {
    this.cache.clear();
    this.cachedBytes = 0;
  }

  private async wasWorkedOff(key: string): Promise<boolean> {
    const { connection, clock } = this.reached;
    const { idStream, id } = connection.subjects;
    const note = await readMessage(connection, idStream, { last_by_subj: id(key) });
    return note !== undefined && (await clock.nowMs()) - Number(note.string()) < ID_MEMORY_MS;
  }

  private decode({ seq, time, data }: StoredMsg): StoredBatch {
    return { seq, timeMs: time.getTime(), ...decodeHeader(data, this.what) };
  }
}
