import type { ErrorCode, Rule } from '@taskvisor/base';
import { VisorError } from '@taskvisor/base';
import type { LinkMessage } from '@taskvisor/wire';
import type { Deadlock } from './deadlock.js';

// On the channel `messages` the head is a user's type. The channels below have their own credit, so a full mailbox
// holds up neither them nor collectives.

/** A system message, on `notices`. It takes its place in the mailbox once `after` of its sender's messages have. */
export type NoticeHead = [type: 'error' | 'shutdown' | 'undelivered', after: number];

/** How many messages and notices a member has sent to another. */
export interface Counts {
  messages: number;
  notices: number;
}

type CountsField = [messages: number, notices: number];

/** Why a collective fails for all, though all are alive. */
export type Problem = [code: ErrorCode, message: string];

/** On `parts`. Each block is a message of its own, so that none is copied and only single values have a limit. */
export type PartHead = [count: number, signature: string, problem: Problem | undefined];

/** On `control`. */
export type ControlHead =
  /** To the master, before `end`. The body is what the sender's function returned. */
  | [kind: 'result']
  /** The sender's function is over. The body is an `AgentEnding`. */
  | [kind: 'end', counts: CountsField]
  /** The answer to `end`: the sender sends no more. */
  | [kind: 'bye', counts: CountsField]
  /** The answer to `bye`: all that was unread has been bounced, and the link may be closed once it has arrived. */
  | [kind: 'last', counts: CountsField]
  /** A send has been waiting for a while. */
  | [kind: 'waiting']
  /** To the master. The body is the sender's `Stall`, or `undefined` once it runs again. */
  | [kind: 'stall', lastProbe: number]
  /** From the master: say your stall again. */
  | [kind: 'probe', round: number]
  /** Those who were asked in that round are deadlocked. The body is a `DeadlockVerdict`. */
  | [kind: 'deadlock', round: number]
  /** From the master: another agent has ended. The body is its `AgentEnding`. */
  | [kind: 'ended', id: number, isLost: boolean]
  /** No collective can finish from this one on. The body is the error. */
  | [kind: 'doomed', from: number];

/** The three steps of the closing handshake between two members. */
export type ClosingStep = 'end' | 'bye' | 'last';

/** A `ControlHead`, with named fields. */
export type Control = ReturnType<typeof readControl>;

export type Notice = ReturnType<typeof readNotice>;

/** One of the `count` blocks of a step of a collective. */
export type Part = ReturnType<typeof readPart>;

export function readControl(message: LinkMessage) {
  const head = message.head as ControlHead;
  switch (head[0]) {
    case 'end':
    case 'bye':
    case 'last':
      return { kind: head[0], counts: { messages: head[1][0], notices: head[1][1] } };
    case 'stall':
      return { kind: head[0], lastProbe: head[1] };
    case 'probe':
    case 'deadlock':
      return { kind: head[0], round: head[1] };
    case 'ended':
      return { kind: head[0], id: head[1], isLost: head[2] };
    case 'doomed':
      return { kind: head[0], from: head[1] };
    default:
      return { kind: head[0] };
  }
}

export function readNotice(message: LinkMessage) {
  const [type, after] = message.head as NoticeHead;
  return { type, after, message };
}

export function readPart(message: LinkMessage) {
  const [count, signature, problem] = message.head as PartHead;
  return { count, signature, problem, block: message.body };
}

export function closingHead(kind: ClosingStep, sent: Counts): ControlHead {
  return [kind, [sent.messages, sent.notices]];
}

/** Whose waits are to fail, and with what. */
export interface DeadlockVerdict {
  victims: Deadlock['victims'];
  error: Error;
}

export interface GroupOrder {
  name: string;
  id: number;
  /** The id in the job of each agent of the group. */
  agents: number[];
  args: Uint8Array;
  plan: unknown;
}

export interface AgentEnding {
  /** Unset if its function returned. */
  error?: Error | undefined;
  /** The earliest failure that it knew of. */
  first?: Failed | undefined;
  /** How many collectives it had finished. Unset if it had no chance to say. */
  collectives?: number | undefined;
}

export interface Failed {
  id: number;
  error: Error;
}

export function agentId(size: number): Rule {
  return {
    accepts: (value) => Number.isInteger(value) && (value as number) >= 1 && (value as number) <= size,
    expected: `the id of an agent, 1 to ${size}`,
  };
}

/** For whoever needs a message that will never come. `agent` is the id of the agent that failed first. */
export function endedError(
  id: number | undefined,
  ending: AgentEnding | undefined,
  first: Failed | undefined,
): VisorError {
  const who = id === undefined ? 'Every agent of the group' : `Agent ${id}`;
  const how = ending?.error ? ` It failed: ${ending.error.message}` : '';
  const root = first && first.id !== id ? `The first to fail was agent ${first.id}: ${first.error.message}\n` : '';
  const message = `${root}${who} has ended, so the message that is awaited will never come.${how}`;
  const cause = first?.error ?? ending?.error;
  return Object.assign(new VisorError('AGENT_ENDED', message, cause && { cause }), { agent: first?.id ?? id });
}
