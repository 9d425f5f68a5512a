import { VisorError } from '@taskvisor/base';
import type { Msg } from 'nats';
import type { Connection } from '../nats/connection.js';
import { subjectKey } from '../nats/subjects.js';
import type { ClusterMember } from './member.js';

// The first byte of a reply.
const ANSWERED = 0;
const FAILED = 1;

/** Sends a command to one run of a visor. It is sent once, since a visor obeys none twice. */
export async function sendCommand(
  connection: Connection,
  member: ClusterMember,
  payload: Uint8Array,
  timeoutMs: number,
): Promise<Uint8Array> {
  const unreachable = (problem: string, cause?: unknown): VisorError =>
    new VisorError('NODE_UNREACHABLE', `Node ${member.node.name} ${problem}`, { cause });
  const subject = connection.subjects.command(subjectKey(member.instance));
  const reply = await connection.ask(subject, payload, timeoutMs).catch((cause) => {
    if (cause.code !== 'MAX_PAYLOAD_EXCEEDED') throw unreachable(`cannot be reached. ${cause.message}`, cause);
    throw new VisorError('COMMAND_TOO_LARGE', `A command of ${payload.length} bytes is more than NATS carries.`);
  });
  if (reply === 'absent') throw unreachable('is no longer connected. See "visor nodes".');
  if (reply === 'silent') throw unreachable(`did not answer within ${timeoutMs} ms. See "visor nodes".`);
  if (reply[0] === ANSWERED) return reply.subarray(1);
  const reason = Buffer.from(reply.subarray(1, 500)).toString().replace(/\p{C}/gu, ' ');
  throw unreachable(`could not handle a command: ${reason}`);
}

/** Answers the commands for one run of a visor, several at a time. */
export function serveCommands(
  { nats, subjects }: Connection,
  member: ClusterMember,
  handler: (payload: Uint8Array) => Promise<Uint8Array>,
): void {
  async function answer(message: Msg): Promise<void> {
    try {
      message.respond(Buffer.concat([Uint8Array.of(ANSWERED), await handler(message.data)]));
    } catch (error) {
      const reason = error instanceof Error ? error.message : String(error);
      message.respond(Buffer.concat([Uint8Array.of(FAILED), Buffer.from(reason)]));
    }
  }
  nats.subscribe(subjects.command(subjectKey(member.instance)), {
    callback(error, message) {
      // With the connection closed, there is nobody to tell.
      if (!error) answer(message).catch(() => {});
    },
  });
}
