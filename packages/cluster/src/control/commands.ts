import { VisorError } from '@taskvisor/wire';
import type { Msg } from 'nats';
import type { Connection } from './connection.js';
import type { Member } from './member.js';
import { subjectKey } from './subjects.js';

// The first byte of a reply.
const ANSWERED = 0;
const FAILED = 1;

/** Sends a command to one run of a visor. It is sent once, since a visor obeys none twice. */
export async function sendCommand(
  connection: Connection,
  member: Member,
  payload: Uint8Array,
  timeoutMs: number,
): Promise<Uint8Array> {
  const deadlineMs = performance.now() + timeoutMs;
  let reply: Uint8Array;
  try {
    await connection.whenUp(deadlineMs);
    const subject = connection.subjects.command(subjectKey(member.instance));
    const timeout = Math.max(1, deadlineMs - performance.now());
    reply = (await connection.nats.request(subject, payload, { timeout })).data;
  } catch (cause) {
    const { code } = cause as { code?: string };
    if (code === 'MAX_PAYLOAD_EXCEEDED') {
      throw new VisorError('COMMAND_TOO_LARGE', `A command of ${payload.length} bytes is more than NATS carries.`);
    }
    const problem = code === '503' ? 'is no longer connected' : `did not answer within ${timeoutMs} ms`;
    throw new VisorError('NODE_UNREACHABLE', `Node ${member.node.name} ${problem}. See "visor nodes".`, { cause });
  }
  if (reply[0] === ANSWERED) return reply.subarray(1);
  const reason = Buffer.from(reply.subarray(1, 500)).toString().replace(/\p{C}/gu, ' ');
  throw new VisorError('NODE_UNREACHABLE', `Node ${member.node.name} could not handle a command: ${reason}`);
}

/** Answers the commands for one run of a visor, several at a time. */
export function serveCommands(
  { nats, subjects }: Connection,
  member: Member,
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
