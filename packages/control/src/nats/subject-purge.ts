import type { MsgRequest } from 'nats';
import type { Connection } from './connection.js';
import { meaningOfRefusal } from './failures.js';
import { purgesWrongly } from './server-traits.js';

/** Removes the messages of a stream on a subject, which may have wildcards. With `below`, only those before it. */
export async function purgeSubject(
  connection: Connection,
  stream: string,
  filter: string,
  below?: number,
): Promise<void> {
  const { streams } = connection.manager;
  // The NATS that Taskvisor runs is one server with a limit of 1 TB, and allows no deletes in these streams.
  if (!connection.token.login || !purgesWrongly(connection.nats)) {
    await connection.call(() => streams.purge(stream, { filter, ...(below && { seq: below }) }));
    return;
  }
  const unlessAbsent = (error: unknown) => (meaningOfRefusal(error) === 'absent' ? undefined : Promise.reject(error));
  for (let seq = 1; ; ) {
    const wanted = { seq, next_by_subj: filter } as MsgRequest;
    const message = await connection.call(() => streams.getMessage(stream, wanted)).catch(unlessAbsent);
    if (message === undefined || message.seq >= (below ?? Number.POSITIVE_INFINITY)) return;
    await connection.call(() => streams.deleteMessage(stream, message.seq, false)).catch(unlessAbsent);
    seq = message.seq + 1;
  }
}
