import type { ApiError } from 'nats';

/**
 * What an error of JetStream means for the caller.
 * - `busy`: the stream works, and has not taken this message. Try again.
 * - `unsettled`: a leader is changing or a server is stopping, and the call may have taken effect. Try again.
 * - `conflict`: the expected sequence was not met.
 * - `absent`: there is no such message.
 * - `full`: there is no room, and nothing was stored.
 * - `refused`: asking again would not change it.
 */
export type Meaning = 'busy' | 'unsettled' | 'conflict' | 'absent' | 'full' | 'refused';

export const NO_MESSAGE = 10037;
export const NO_STORAGE = 10047;
export const NO_STREAM = 10059;
export const WRONG_LAST_SEQUENCE = 10071;
export const STREAM_TOO_LARGE = 10122;
/** From 2.11: a message with this id is in flight, or was refused after it had been proposed. */
export const ID_IN_FLIGHT = 10158;

const MEANINGS = new Map<number, Meaning>([
  [ID_IN_FLIGHT, 'busy'],
  [10164, 'busy'], // From 2.11: another write to the subject is in flight, so nothing was compared.
  [10167, 'busy'], // From 2.11: too many writes wait for the stream.
  [10004, 'unsettled'], // Not all servers answered.
  [10008, 'unsettled'], // There is no leader.
  [10009, 'unsettled'], // This server is no longer the leader.
  [10063, 'unsettled'], // A new leader numbered the message before it had caught up.
  [10118, 'unsettled'], // The stream's servers are offline.
  [WRONG_LAST_SEQUENCE, 'conflict'],
  [NO_MESSAGE, 'absent'],
  [10043, 'absent'], // The message to delete is gone already.
  [10002, 'full'], // The account's limit.
  [10023, 'full'], // The server's limit.
  [10028, 'full'], // No memory is left to set aside for a stream.
  [NO_STORAGE, 'full'], // No disk is left to set aside for a stream.
]);

/**
 * A write (10077), a delete (10057), a purge (10110, and 10051 in a cluster) and a proposal to the other servers (no
 * code) pass on whatever the layer below said, so only the text tells their causes apart.
 */
const PASSED_ON = [10077, 10057, 10110, 10051, 0];
const CAUSES: [RegExp, Meaning][] = [
  [/maximum (bytes|messages)|no space left|quota exceeded/, 'full'],
  [/no message found|deleted message|store EOF/, 'absent'],
  [/snapshot in progress/, 'busy'],
  [/(store is|stream) closed|^raft:|sequence does not match|partial cache|no message cache/, 'unsettled'],
];

export function meaningOf({ err_code = 0, description }: ApiError): Meaning {
  if (!PASSED_ON.includes(err_code)) return MEANINGS.get(err_code) ?? 'refused';
  return CAUSES.find(([text]) => text.test(description))?.[1] ?? 'refused';
}
