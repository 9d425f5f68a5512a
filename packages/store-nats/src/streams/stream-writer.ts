import { VisorError } from '@taskvisor/base';
import type { Connection } from '@taskvisor/control';
import {
  divergesOnRefusals,
  evictsWhenNearlyFull,
  ID_IN_FLIGHT,
  isClustered,
  meaningOfRefusal,
  replaysWrongly,
} from '@taskvisor/control';
import type { JetStreamPublishOptions, NatsError, PubAck } from 'nats';
import { CallLimit } from './call-limit.js';
import { EvictionGuard } from './eviction-guard.js';

/** The bytes of values that a connection has on their way, in each direction. */
export const WINDOW_BYTES = 2 * 2 ** 20;
const LARGE_BYTES = 64 * 1024;
const LARGE_TIMEOUT_MS = 10_000;
// More than NATS and our headers add to a message's subject, id and data.
const RECORD_BYTES = 200;
const NOTHING = new Uint8Array();

export interface Write {
  subject: string;
  data: Uint8Array;
  options: Partial<JetStreamPublishOptions>;
  /** Asked before the message is sent again. If false, the write ends as a conflict. */
  mayRetry?: (mayBeStored: boolean) => Promise<boolean>;
}

interface Stream {
  name: string;
  prefixes: string[];
  /** The other streams carry lease renewals, which must not wait behind values. */
  holdsValues: boolean;
  guard: EvictionGuard;
}

/** A connection's writes to the streams of the store. */
export class StreamWriter {
  private readonly window = new CallLimit(WINDOW_BYTES);
  private readonly streams: Stream[];

  constructor(private readonly connection: Connection) {
    const { subjects, nats, manager } = connection;
    const stream = (name: string, holdsValues: boolean, ...prefixes: string[]): Stream => {
      // A write on condition of the stream's last sequence cannot be applied twice.
      const givesCredit = !replaysWrongly(nats);
      const guard = new EvictionGuard(() => connection.call(() => manager.streams.info(name)), givesCredit);
      return { name, prefixes, holdsValues, guard };
    };
    this.streams = [
      stream(subjects.queueStream, true, subjects.queue('')),
      stream(subjects.chunkStream, true, subjects.chunk('')),
      stream(subjects.cacheStream, true, subjects.cache('')),
      stream(subjects.ledgerStream, false, subjects.ledger(''), subjects.cacheNote(''), subjects.clock),
      stream(subjects.lockStream, false, subjects.lock('')),
    ];
  }

  /** Gives `undefined` for a conflict. A duplicate with a `seq` of 0 is not stored, and never will be with that id. */
  write(write: Write): Promise<PubAck | undefined> {
    const { nats } = this.connection;
    const stream = this.streams.find(({ prefixes }) => prefixes.some((prefix) => write.subject.startsWith(prefix)));
    if (stream === undefined) return this.send(write);
    const bytes = write.data.length + write.subject.length + (write.options.msgID?.length ?? 0) + RECORD_BYTES;
    const guarded = {
      bytes,
      send: (last?: number) => (last === undefined ? this.send(write) : this.sendAfter(last, write, stream.name)),
      refuse: () => this.refuse(write, stream.name),
    };
    if (!stream.holdsValues) return replaysWrongly(nats) ? stream.guard.write(guarded) : this.send(write);
    const send = async (): Promise<PubAck | undefined> => {
      if (evictsWhenNearlyFull(nats)) return stream.guard.write(guarded);
      if (divergesOnRefusals(nats) && !(await stream.guard.hasRoom(bytes))) throw storeFull('maximum bytes exceeded');
      return this.send(write);
    };
    return this.window.run(async () => {
      const ack = await send();
      if (ack?.seq !== 0) return ack;
      // A cluster notes an id as it proposes the message, so this one is in flight, or it was refused.
      await catchUp(this.connection, stream.name);
      return (await write.mayRetry?.(false)) === false ? undefined : send();
    }, bytes);
  }

  private async send({ subject, data, options, mayRetry }: Write): Promise<PubAck | undefined> {
    const { connection } = this;
    const isLarge = data.length > LARGE_BYTES;
    let tries = 0;
    const attempt = async (): Promise<PubAck | undefined> => {
      if (tries++ > 0 && (await mayRetry?.(true)) === false) return undefined;
      try {
        const timeout = isLarge ? { timeout: LARGE_TIMEOUT_MS } : {};
        return await connection.jetStream.publish(subject, data, { ...timeout, ...options });
      } catch (error) {
        if ((error as NatsError).api_error?.err_code !== ID_IN_FLIGHT) throw error;
        return { stream: '', seq: 0, duplicate: true };
      }
    };
    try {
      return await connection.call(attempt, isLarge ? 2 * LARGE_TIMEOUT_MS : undefined);
    } catch (error) {
      if (meaningOfRefusal(error) === 'conflict') return undefined;
      throw error;
    }
  }

  /** NATS has one code for a wrong sequence of the stream and of the subject, so the subject is read to tell which. */
  private async sendAfter(lastSequence: number, write: Write, stream: string) {
    const { subject, options } = write;
    const ack = await this.send({ ...write, options: { ...options, expect: { ...options.expect, lastSequence } } });
    if (ack !== undefined) return ack;
    if ((await write.mayRetry?.(false)) === false) return undefined;
    const expected = options.expect?.lastSubjectSequence;
    if (expected === undefined) return 'overtaken';
    const { connection } = this;
    const last = await connection
      .call(() => connection.manager.streams.getMessage(stream, { last_by_subj: subject }))
      .catch((error) => (meaningOfRefusal(error) === 'absent' ? undefined : Promise.reject(error)));
    return (last?.seq ?? 0) === expected ? 'overtaken' : undefined;
  }

  /**
   * Rejects with `STORE_FULL`, unless the write is a duplicate or a conflict. To learn which, it sends an empty message
   * with a condition that cannot hold.
   */
  private async refuse(write: Write, stream: string): Promise<PubAck | undefined> {
    const outcome = await this.sendAfter(Number.MAX_SAFE_INTEGER, { ...write, data: NOTHING }, stream);
    if (outcome === 'overtaken') throw storeFull('maximum bytes exceeded');
    return outcome;
  }
}

/**
 * Resolves once the leader of a stream has applied all that was proposed before. A delete goes through the same log as
 * writes, needs no room, and with the number 0 removes nothing.
 */
export async function catchUp(connection: Connection, stream: string): Promise<void> {
  if (!isClustered(connection.nats)) return;
  await connection
    .call(() => connection.manager.streams.deleteMessage(stream, 0, false))
    .catch((error) => (meaningOfRefusal(error) === 'absent' ? undefined : Promise.reject(error)));
}

export function storeFull(reason: string | undefined, cause?: unknown): VisorError {
  const remedy = /no space|quota/.test(reason ?? '')
    ? 'Free some space on the disk of its NATS.'
    : 'Work its queues off, or free some with "visor queue purge" or "visor cache clear".';
  const message = `The cluster's store has no room (${reason}). What it holds is kept. ${remedy}`;
  return new VisorError('STORE_FULL', message, { cause });
}
