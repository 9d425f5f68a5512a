import { ID_MEMORY_MS } from '@taskvisor/core';
import { readLatest, readMessage, readState, writeMessage } from '../streams/messages.js';
import type { StoreConnection } from '../streams/store-connection.js';
import { checkVersion, type QueueBatch, readOrRefuse } from './batch.js';

const VERSION = 1;

/** Where the stream of batches ended when a queue was last purged. */
export interface PurgeMark {
  seq: number;
  timeMs: number;
}

type Keyed = Pick<QueueBatch, 'key' | 'id'>;

/**
 * Remembers the keys of a queue's batches, to drop duplicates. NATS does that too, but a restart makes it forget the
 * keys of removed messages, and a purge cannot make it forget any.
 */
export class IdMemory {
  private readonly markSubject: string;

  /** `storeKey` is fit to end a subject, and `what` names a batch in an error. */
  constructor(
    private readonly backend: StoreConnection,
    storeKey: string,
    private readonly what: string,
  ) {
    this.markSubject = backend.connection.subjects.cacheNote(`purged.${storeKey}`);
  }

  /** Notes when the batch with that key was stored. */
  async note(key: string, timeMs: number): Promise<void> {
    const { connection } = this.backend;
    await writeMessage(connection, connection.subjects.id(key), Buffer.from(String(timeMs)));
  }

  /** A note that a new leader does not yet show costs a repeat at worst, and NATS itself still knows its key. */
  async has(batch: Keyed): Promise<boolean> {
    const { connection, clock } = this.backend;
    const { idStream, id } = connection.subjects;
    const note = await readMessage(connection, idStream, { last_by_subj: id(batch.key) });
    if (note === undefined) return false;
    const storedMs = Number(note.string());
    if ((await clock.nowMs()) - storedMs >= ID_MEMORY_MS) return false;
    return storedMs > ((await this.lastPurge(batch))?.timeMs ?? 0);
  }

  /** A purge frees the ids that senders gave. The keys of other batches only ever come again as repeats. */
  async lastPurge({ id }: Keyed): Promise<PurgeMark | undefined> {
    if (id === null) return undefined;
    const { connection } = this.backend;
    const message = await readLatest(connection, connection.subjects.ledgerStream, this.markSubject);
    if (message === undefined) return undefined;
    const { version, seq, timeMs } = readOrRefuse(this.what, () => ({
      ...message.json<PurgeMark & { version: number }>(),
    }));
    checkVersion(version, VERSION, this.what);
    return { seq, timeMs };
  }

  async markPurge(): Promise<void> {
    const { connection, clock } = this.backend;
    const state = await readState(connection, connection.subjects.queueStream);
    // A stream that was empty when NATS started may not know the time of its last message.
    const timeMs = Math.max(Date.parse(state.last_ts), await clock.nowMs());
    const mark = JSON.stringify({ version: VERSION, seq: state.last_seq, timeMs });
    await writeMessage(connection, this.markSubject, Buffer.from(mark));
  }
}
