import { VisorError } from '@taskvisor/wire';
import type { JetStreamPublishOptions, MsgRequest, PubAck, StoredMsg } from 'nats';
import type { Connection } from '../control/connection.js';
import { apiErrorOf, meaningOfRefusal, refusalOf } from '../control/failures.js';
import { NO_STREAM } from '../control/jetstream-answers.js';

const MAX_MESSAGE_BYTES = 512 * 1024;
const HEADER_BYTES = 4096;

export type Wanted = { seq: number } | { last_by_subj: string } | { seq: number; next_by_subj: string };

/** The most that we put in one message. A user's own NATS may allow less than the usual 1 MiB. */
export function messageBytes({ nats }: Connection): number {
  return Math.min(MAX_MESSAGE_BYTES, (nats.info?.max_payload ?? Number.POSITIVE_INFINITY) - HEADER_BYTES);
}

/** Asks the stream's leader, which has all that was confirmed. */
export async function readMessage(connection: Connection, stream: string, wanted: Wanted) {
  try {
    return await connection.call(() => connection.manager.streams.getMessage(stream, wanted as MsgRequest));
  } catch (error) {
    if (meaningOfRefusal(error) === 'absent') return undefined;
    throw explain(error);
  }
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
  try {
    return await connection.call(() => connection.jetStream.publish(subject, data, options));
  } catch (error) {
    if (meaningOfRefusal(error) === 'conflict') return undefined;
    throw explain(error);
  }
}

/** One that is gone already is no error. */
export async function deleteMessage(connection: Connection, stream: string, seq: number): Promise<void> {
  try {
    await connection.call(() => connection.manager.streams.deleteMessage(stream, seq, false));
  } catch (error) {
    if (meaningOfRefusal(error) !== 'absent') throw explain(error);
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
  if (meaningOfRefusal(cause) !== 'full') return cause;
  return new VisorError(
    'STORE_FULL',
    `The cluster's store has no room (${apiErrorOf(cause)?.description}). What it holds is kept. ` +
      'Work its queues off, or free some with "visor queue purge" or "visor cache clear".',
    { cause },
  );
}
