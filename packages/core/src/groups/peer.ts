import { Fifo, VisorError } from '@taskvisor/base';
import { decode, encode, LIMITS, type LinkMessage } from '@taskvisor/wire';
import type { Undelivered } from '../definitions/members.js';
import { CHANNEL, type Line } from '../protocol/messages.js';
import type { Traffic } from './deadlock.js';
import {
  type AgentEnding,
  type ClosingStep,
  type Control,
  type ControlHead,
  type Counts,
  closingHead,
  type Notice,
  type NoticeHead,
  type Part,
  readControl,
  readNotice,
  readPart,
} from './group-protocol.js';
import type { Envelope } from './mailbox.js';

export interface PeerListener {
  /** Makes a link to it, if there is none. */
  dial(peer: Peer): void;
  envelope(envelope: Envelope): void;
  part(peer: Peer, part: Part): void;
  /** What it says on `control`, beyond what the peer itself takes care of. */
  control(peer: Peer, head: Control, body: Uint8Array): void;
  /** Something has changed in how far it has ended. */
  changed(peer: Peer): void;
  /** Called twice a second. */
  tick(): void;
}

/** Another member of a group, as one member sees it: what has been sent each way, and how far it has ended. */
export class Peer {
  readonly id: number;
  /** How it ended, as it or the master has reported. Its messages may still be on their way. */
  ending: AgentEnding | undefined;
  /** Nothing more will come from it. */
  isClosed = false;
  /** Why it could not be dialled, if it may still be alive. */
  unreachable: Error | undefined;
  /** Since when its sends have waited for its messages to be read. */
  blockedSinceMs: number | undefined;

  private readonly listener: PeerListener;
  private readonly sent: Counts = { messages: 0, notices: 0 };
  private readonly received: Counts = { messages: 0, notices: 0 };
  private readonly promised: Partial<Record<ClosingStep, Counts>> = {};
  private readonly earlyNotices = new Fifo<Notice>();
  private line: Line | undefined;
  /** What waits for the link. Undefined until it is dialled. */
  private unlinked: ((line: Line | undefined) => void)[] | undefined;
  /** By channel. */
  private readonly unfinishedBytes: number[] = [];
  private withdrawn = 0;
  private partsSent = 0;
  private partsReceived = 0;
  private finishedSends = 0;
  private finishedAtLastCheck = 0;
  private wasStuck = false;
  /** What its withdrawn sends reject with. */
  private withdrawal: Error | undefined;

  constructor(id: number, listener: PeerListener) {
    this.id = id;
    this.listener = listener;
  }

  get hasEnded(): boolean {
    return this.ending !== undefined || this.isClosed;
  }

  /** Whether all that it sent while it ran has arrived. */
  get isOver(): boolean {
    return this.isClosed || this.hasSaid('end');
  }

  /** Whether it is linked, or being dialled. */
  get isLinkedOrDialling(): boolean {
    return !this.isClosed && (this.line !== undefined || this.unlinked !== undefined);
  }

  /** Whether nothing more can come from it, not even an `undelivered` notice. */
  get isGone(): boolean {
    return this.hasEnded && !this.isLinkedOrDialling;
  }

  /** Whether it can send no further message until one is read. */
  get isFull(): boolean {
    return this.line?.isStarved(CHANNEL.messages) ?? false;
  }

  /** Whether messages to it are waiting, and none had left between the last two ticks. */
  get isHeldUp(): boolean {
    return this.wasStuck && this.isSending(CHANNEL.messages);
  }

  /** Goes up with all that is sent or received. */
  get version(): number {
    const sent = this.sent.messages + this.withdrawn + this.sent.notices + this.partsSent;
    return sent + this.finishedSends + this.received.messages + this.received.notices + this.partsReceived;
  }

  traffic(): Traffic {
    const { sent, received, isFull } = this;
    return {
      sent: [sent.messages, sent.notices, this.partsSent],
      received: [received.messages, received.notices, this.partsReceived],
      isFull,
    };
  }

  isSending(channel: number): boolean {
    return (this.unfinishedBytes[channel] ?? 0) > 0;
  }

  /** Rejects the messages that wait for room in its mailbox. They never arrive. */
  withdraw(error: Error): void {
    this.withdrawal = error;
    const count = this.line?.withdraw(CHANNEL.messages, error) ?? 0;
    this.sent.messages -= count;
    this.withdrawn += count;
  }

  /** Whether it has said so, and all that it had sent by then has arrived. */
  hasSaid(word: ClosingStep): boolean {
    const counts = this.promised[word];
    return counts !== undefined && this.received.messages >= counts.messages && this.received.notices >= counts.notices;
  }

  dial(): void {
    if (this.isLinkedOrDialling || this.isClosed) return;
    this.unlinked = [];
    this.listener.dial(this);
  }

  attach(line: Line): void {
    this.line = line;
    for (const write of this.unlinked?.splice(0) ?? []) write(line);
  }

  close(): void {
    if (this.isClosed) return;
    this.passNotices(true);
    this.isClosed = true;
    this.line = undefined;
    for (const write of this.unlinked?.splice(0) ?? []) write(undefined);
    this.listener.changed(this);
  }

  /** Resolves once the message has left, or after `missed` if the link closed first. */
  send(channel: number, head: unknown, body: Uint8Array, give: boolean, missed?: () => void): Promise<void> {
    if (this.isClosed) return Promise.resolve().then(missed);
    const costBytes = body.length + LIMITS.messageOverheadBytes + headBytes(head);
    const unfinished = this.unfinishedBytes;
    // Refusing here, before the link would, keeps the counts true: what is counted will be sent.
    if ((unfinished[channel] ?? 0) >= LIMITS.unfinishedSendBytes) return Promise.reject(overflow(this.id));
    unfinished[channel] = (unfinished[channel] ?? 0) + costBytes;
    if (channel === CHANNEL.messages) this.sent.messages++;
    else if (channel === CHANNEL.notices) this.sent.notices++;
    else this.partsSent++;

    const finish = (): void => {
      (unfinished[channel] as number) -= costBytes;
      this.finishedSends++;
    };
    const sending = this.line?.send(channel, head, body, { give }) ?? this.sendOnceLinked(channel, head, body, give);
    return sending.then(finish, (error) => {
      finish();
      if (error !== undefined && error === this.withdrawal) throw error;
      missed?.();
    });
  }

  sendNotice(type: 'error' | 'shutdown', value: unknown): Promise<void> {
    const head: NoticeHead = [type, this.sent.messages];
    return this.send(CHANNEL.notices, head, encode(value), true);
  }

  /** Gives back a message that will never be read. There are no more of those than it could send. */
  bounce(undelivered: Undelivered): void {
    this.sent.notices++;
    this.line?.post(CHANNEL.notices, ['undelivered', 0] satisfies NoticeHead, encode(undelivered), true);
  }

  tell(head: ControlHead, body: Uint8Array = new Uint8Array(0)): void {
    if (this.line) this.line.post(CHANNEL.control, head, body);
    else if (!this.isClosed) {
      this.dial();
      this.unlinked?.push((line) => line?.post(CHANNEL.control, head, body));
    }
  }

  tellClosing(kind: ClosingStep, body?: Uint8Array): void {
    this.tell(closingHead(kind, this.sent), body);
  }

  /**
   * Called at each tick. If sends are stuck it tells the receiver, which cannot otherwise know that more is waiting.
   */
  checkSends(): void {
    this.wasStuck = this.finishedSends === this.finishedAtLastCheck && this.unfinishedBytes.some((bytes) => bytes > 0);
    if (this.wasStuck && this.line) this.tell(['waiting']);
    this.finishedAtLastCheck = this.finishedSends;
  }

  receive(message: LinkMessage): void {
    const { channel, head, body } = message;
    if (this.isClosed) return;
    if (channel === CHANNEL.messages) {
      this.received.messages++;
      this.listener.envelope(this.envelopeOf(head as string, message));
    } else if (channel === CHANNEL.notices) {
      this.earlyNotices.push(readNotice(message));
    } else {
      this.line?.release(message);
      if (channel === CHANNEL.parts) {
        this.partsReceived++;
        this.listener.part(this, readPart(message));
      } else this.onControl(readControl(message), body);
    }
    // A notice does not wait behind messages that cannot come.
    if (this.earlyNotices.length > 0) this.passNotices(this.line?.isStarved(CHANNEL.messages) ?? true);
    if (this.promised.end || this.promised.bye) this.listener.changed(this);
  }

  private sendOnceLinked(channel: number, head: unknown, body: Uint8Array, give: boolean): Promise<void> {
    this.dial();
    return new Promise((resolve, reject) => {
      this.unlinked?.push((line) => (line ? resolve(line.send(channel, head, body, { give })) : reject()));
    });
  }

  private onControl(head: Control, body: Uint8Array): void {
    if (head.kind === 'end' || head.kind === 'bye' || head.kind === 'last') this.promised[head.kind] = head.counts;
    if (head.kind === 'end') {
      this.ending = decode(body) as AgentEnding;
      this.tellClosing('bye');
    } else if (head.kind === 'waiting') {
      const isFull = this.line?.isStarved(CHANNEL.messages) || this.line?.isStarved(CHANNEL.notices);
      this.blockedSinceMs = isFull ? (this.blockedSinceMs ?? performance.now()) : undefined;
    }
    this.listener.control(this, head, body);
  }

  private passNotices(isUrgent: boolean): void {
    for (let next = this.earlyNotices.first(); next; next = this.earlyNotices.first()) {
      if (next.after > this.received.messages && !isUrgent) return;
      this.earlyNotices.shift();
      this.received.notices++;
      this.listener.envelope(this.envelopeOf(next.type, next.message));
    }
  }

  private envelopeOf(type: string, message: LinkMessage): Envelope {
    const open = (): unknown => {
      this.blockedSinceMs = undefined;
      this.line?.release(message);
      return decode(message.body);
    };
    return { type, from: this.id, open };
  }
}

// At least what the link counts.
function headBytes(head: unknown): number {
  return 64 + (typeof head === 'string' ? 3 * head.length : 0);
}

function overflow(to: number): VisorError {
  return new VisorError(
    'SEND_OVERFLOW',
    `Sends of ${LIMITS.unfinishedSendBytes >> 20} MiB to member ${to} are still waiting. Await each send before you start more.`,
  );
}
