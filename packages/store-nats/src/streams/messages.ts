import { randomUUID } from 'node:crypto';
import { VisorError } from '@taskvisor/base';
import type { Connection } from '@taskvisor/control';
import { apiErrorOf, comparesTooEarly, meaningOfRefusal, NO_STREAM, readsMayLag, refusalOf } from '@taskvisor/control';
import type { JetStreamPublishOptions, MsgRequest, PubAck, StoredMsg, StreamState } from 'nats';
import { catchUp, StreamWriter, storeFull, type Write } from './stream-writer.js';

// One for each connection, and gone with it.
const writers = new WeakMap<Connection, StreamWriter>();

export type Wanted = { seq: number } | { last_by_subj: string } | { seq: number; next_by_subj: string };

/** Asks the stream's leader, which has all that was confirmed, unless it is new and of a version before 2.11. */
export async function readMessage(connection: Connection, stream: string, wanted: Wanted) {
  try {
    return await connection.call(() => connection.manager.streams.getMessage(stream, wanted as MsgRequest));
  } catch (error) {
    if (meaningOfRefusal(error) === 'absent') return undefined;
    throw explain(error);
  }
}

/** For a message that never changes. Gives `undefined` only if it is really not there. */
export async function readConfirmed(connection: Connection, stream: string, wanted: Wanted) {
  const message = await readMessage(connection, stream, wanted);
  if (message !== undefined || !readsMayLag(connection.nats)) return message;
  await catchUp(connection, stream);
  return readMessage(connection, stream, wanted);
}

/** The newest message on a subject, and never one that had been replaced before the call. */
export async function readLatest(connection: Connection, stream: string, subject: string) {
  if (readsMayLag(connection.nats)) await catchUp(connection, stream);
  return readMessage(connection, stream, { last_by_subj: subject });
}

/** The messages on a subject, which may have wildcards, oldest first. It needs no consumer. */
export async function* readMessages(connection: Connection, stream: string, subject: string): AsyncIterable<StoredMsg> {
  for (let seq = 1; ; ) {
    const message = await readMessage(connection, stream, { seq, next_by_subj: subject });
    if (message === undefined) return;
    yield message;
    seq = message.seq + 1;
  }
}

/** Gives `undefined` if `expect` was not met, which an earlier try of this very call can be the cause of. */
export async function writeMessage(
  connection: Connection,
  subject: string,
  data: Uint8Array,
  options: Partial<JetStreamPublishOptions> = {},
): Promise<PubAck | undefined> {
  const expected = options.expect?.lastSubjectSequence;
  if (expected && comparesTooEarly(connection.nats)) {
    // Ids are compared as a write is applied, so of those who would replace one message, only the first does.
    const ack = await offerMessage(connection, {
      subject,
      data,
      options: { ...options, msgID: `${subject}@${expected}` },
    });
    return ack?.duplicate ? undefined : ack;
  }
  const ack = await offerMessage(connection, { subject, data, options });
  return ack?.seq === 0 ? writeMessage(connection, subject, data, { ...options, msgID: randomUUID() }) : ack;
}

/** The same for a `msgID` that cannot be changed. A `seq` of 0 says that NATS has spent it on a message it refused. */
export function offerMessage(connection: Connection, write: Write): Promise<PubAck | undefined> {
  const writer = writers.get(connection) ?? new StreamWriter(connection);
  writers.set(connection, writer);
  return writer.write(write).catch((error) => Promise.reject(explain(error)));
}

/** A message that is gone already is no error. */
export async function deleteMessage(connection: Connection, stream: string, seq: number): Promise<void> {
  try {
    await connection.call(() => connection.manager.streams.deleteMessage(stream, seq, false));
  } catch (error) {
    if (meaningOfRefusal(error) !== 'absent') throw explain(error);
  }
}

/** With a filter, it also counts the messages on each subject that matches. */
export async function readState(connection: Connection, stream: string, filter?: string): Promise<StreamState> {
  const options = filter === undefined ? undefined : { subjects_filter: filter };
  try {
    return (await connection.call(() => connection.manager.streams.info(stream, options))).state;
  } catch (error) {
    throw explain(error);
  }
}

export function isUnreachable(error: unknown): boolean {
  return (error as VisorError).code === 'CLUSTER_UNREACHABLE';
}

/** Turns JetStream's refusals into errors that say what to do. */
export function explain(cause: unknown): unknown {
  if (refusalOf(cause) === NO_STREAM) {
    const message = 'The cluster has no store for queues and caches. Upgrade Taskvisor where "visor init" runs.';
    return new VisorError('STORE_REFUSED', message, { cause });
  }
  return meaningOfRefusal(cause) === 'full' ? storeFull(apiErrorOf(cause)?.description, cause) : cause;
}
