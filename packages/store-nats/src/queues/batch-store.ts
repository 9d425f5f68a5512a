import type { VisorError } from '@taskvisor/base';
import type { PubAck, StoredMsg } from 'nats';
import { deleteMessage, offerMessage, readConfirmed, readMessage, readMessages } from '../streams/messages.js';
import type { StoreConnection } from '../streams/store-connection.js';
import type { Write } from '../streams/stream-writer.js';
import { type BatchHeader, decodeHeader, encodeBatch, joinBatch, type QueueBatch } from './batch.js';
import { IdMemory, type PurgeMark } from './id-memory.js';

const CACHE_BYTES = 4 * 2 ** 20;
const CACHE_BATCHES = 1024;

export interface StoredBatch {
  seq: number;
  timeMs: number;
  header: BatchHeader;
  body: Uint8Array;
}

/** The stored batches of one queue: its live ones, or its dead ones. */
export class BatchStore {
  private readonly cache = new Map<number, StoredBatch>();
  private cachedBytes = 0;
  private readonly stream: string;
  private readonly ids: IdMemory;

  /** `what` names a batch in an error. */
  constructor(
    private readonly backend: StoreConnection,
    private readonly subject: string,
    private readonly what: string,
  ) {
    const { queueStream, queue } = backend.connection.subjects;
    this.stream = queueStream;
    this.ids = new IdMemory(backend, subject.slice(queue('').length), what);
  }

  /**
   * Stores a batch. Returns its `seq`, or `undefined` if it had been stored before. `isRepeat` says that it may have
   * been.
   */
  async put(batch: QueueBatch, isRepeat: boolean): Promise<number | undefined> {
    if (isRepeat ? await this.has(batch) : batch.id !== null && (await this.ids.has(batch))) return undefined;
    const ack = await this.offer(batch, { msgID: batch.key });
    if (!ack?.duplicate) return ack?.seq;
    const purge = await this.ids.lastPurge(batch);
    return (await this.isVoid(ack, purge)) ? this.putByKey(batch, purge) : undefined;
  }

  /** Lets the ids of the batches that are gone be sent again. */
  forgetIds(): Promise<void> {
    return this.ids.markPurge();
  }

  /** The oldest from that `seq` on. It may be one that was removed since it was last read. */
  async from(seq: number): Promise<StoredBatch | undefined> {
    const known = this.cache.get(seq);
    if (known !== undefined) return known;
    const wanted = { seq: Math.max(seq, 1), next_by_subj: `${this.subject}.*` };
    const message = await readMessage(this.backend.connection, this.stream, wanted);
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
    for await (const message of readMessages(this.backend.connection, this.stream, `${this.subject}.*`)) {
      yield this.decode(message);
    }
  }

  /** Gives `undefined` if its chunks have been removed. */
  async itemsOf({ header, body }: StoredBatch): Promise<Uint8Array[] | undefined> {
    const bytes = header.ref === undefined ? body : await this.backend.chunks.get(header.ref);
    return bytes && joinBatch(header, bytes).items;
  }

  async remove({ seq, timeMs, header }: StoredBatch): Promise<void> {
    const { connection, chunks } = this.backend;
    await this.ids.note(header.key, timeMs);
    await deleteMessage(connection, this.stream, seq);
    if (header.ref !== undefined) await chunks.remove(header.ref);
  }

  forget(): void {
    this.cache.clear();
    this.cachedBytes = 0;
  }

  /** Whether NATS calls a batch a duplicate of one that it refused, or of one that a purge has removed. */
  private async isVoid({ seq }: PubAck, purge: PurgeMark | undefined): Promise<boolean> {
    if (seq === 0) return true;
    if (purge === undefined || seq > purge.seq) return false;
    return (await readConfirmed(this.backend.connection, this.stream, { seq })) === undefined;
  }

  /**
   * Stores a batch whose key NATS will not take as an id. A subject of its own keeps repeats out while it is stored, and
   * its note does after that. A second id covers a repeat that looked for the note just before it was written.
   */
  private async putByKey(batch: QueueBatch, purge: PurgeMark | undefined): Promise<number | undefined> {
    const expect = { lastSubjectSequence: 0 };
    let ack = await this.offer(batch, { expect, msgID: `${batch.key}@${purge?.seq ?? 0}` }, batch.key);
    if (ack?.seq === 0 && !(await this.has(batch))) ack = await this.offer(batch, { expect }, batch.key);
    if (ack === undefined || ack.duplicate) return undefined;
    // The batch is stored, whatever becomes of its note. Removing it writes one too.
    await this.noteNow(batch, purge).catch(() => {});
    return ack.seq;
  }

  private async noteNow({ key }: QueueBatch, purge: PurgeMark | undefined): Promise<void> {
    await this.ids.note(key, Math.max(await this.backend.clock.nowMs(), (purge?.timeMs ?? 0) + 1));
  }

  /**
   * Whether it is stored under its key, or was stored and has been removed. Its key is noted before removal, so the
   * note is checked second.
   */
  private async has(batch: QueueBatch): Promise<boolean> {
    const wanted = { last_by_subj: `${this.subject}.${batch.key}` };
    return (await readMessage(this.backend.connection, this.stream, wanted)) !== undefined || this.ids.has(batch);
  }

  /** `name` ends its subject. Gives `undefined` if the batch turns out to have been stored. */
  private async offer(batch: QueueBatch, options: Write['options'], name?: string): Promise<PubAck | undefined> {
    const { connection, chunks } = this.backend;
    const subjectOf = (ref = 'whole'): string => `${this.subject}.${name ?? ref}`;
    let ref: string | undefined;
    let data = encodeBatch(batch);
    if (data.length > chunks.inlineBytes) {
      ref = await chunks.put(Buffer.concat(batch.items), (ref) => ({ stream: this.stream, subject: subjectOf(ref) }));
      data = encodeBatch(batch, ref);
    }
    let isInDoubt = false;
    const mayRetry = async (wasLost: boolean): Promise<boolean> => {
      isInDoubt ||= wasLost;
      return !(await this.has(batch));
    };
    // After a try whose answer was lost, the chunks may be those of the batch that is stored. A sweep decides.
    const dropChunks = () => (ref === undefined || isInDoubt ? undefined : chunks.remove(ref));
    try {
      const ack = await offerMessage(connection, { subject: subjectOf(ref), data, options, mayRetry });
      if (ack === undefined || ack.duplicate) await dropChunks();
      return ack;
    } catch (error) {
      const { code } = error as VisorError;
      if (code === 'STORE_FULL' || code === 'STORE_REFUSED') await dropChunks();
      throw error;
    }
  }

  private decode({ seq, time, data }: StoredMsg): StoredBatch {
    return { seq, timeMs: time.getTime(), ...decodeHeader(data, this.what) };
  }
}
