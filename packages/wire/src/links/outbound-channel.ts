import { NO_BYTES } from '../bytes.js';
import { LIMITS } from '../limits.js';
import { badFrame, controlFrame, KIND } from './frame.js';
import { messageCost } from './message.js';
import type { Transport } from './transport.js';

/** A message on its way out. The queue is linked through these, so that a cancelled one leaves it at once. */
export class Outgoing {
  readonly head: Uint8Array;
  readonly body: Uint8Array;
  readonly give: boolean;
  readonly costBytes: number;
  written: (() => void) | undefined;
  failed: ((error: unknown) => void) | undefined;
  /** How much of the body the transport has, once the message has begun. */
  sentBytes: number | undefined;
  previous: Outgoing | undefined;
  next: Outgoing | undefined;

  constructor(head: Uint8Array, body: Uint8Array, give: boolean) {
    this.head = head;
    this.body = body;
    this.give = give;
    this.costBytes = messageCost(head.length, body.length);
  }
}

/** The sending side of one channel: its queue, its credit, and the cutting of bodies into pieces. */
export class OutboundChannel {
  /** The cost of what the transport has not been given yet. */
  queuedBytes = 0;
  /** The cost of sends whose promises are pending. */
  unfinishedBytes = 0;
  readonly #channel: number;
  readonly #transport: Transport;
  #usedCreditBytes = 0;
  #first: Outgoing | undefined;
  #last: Outgoing | undefined;

  constructor(channel: number, transport: Transport) {
    this.#channel = channel;
    this.#transport = transport;
  }

  /** Whether there is a frame to write, and credit for it. */
  get isReady(): boolean {
    if (this.#first === undefined) return false;
    return this.#first.sentBytes !== undefined || this.#usedCreditBytes < LIMITS.unreadBytes;
  }

  push(message: Outgoing): void {
    message.previous = this.#last;
    if (this.#last === undefined) this.#first = message;
    else this.#last.next = message;
    this.#last = message;
    this.queuedBytes += message.costBytes;
  }

  /** Writes one frame. The channel must be ready. */
  writeFrame(): void {
    const message = this.#first as Outgoing;
    const { head, body, sentBytes } = message;
    const channel = this.#channel;
    const transport = this.#transport;
    if (sentBytes !== undefined) {
      const piece = body.subarray(sentBytes, sentBytes + transport.pieceBytes);
      message.sentBytes = sentBytes + piece.length;
      this.queuedBytes -= piece.length;
      const isLast = sentBytes + transport.pieceBytes >= body.length;
      if (isLast) this.#remove(message);
      const frame = { kind: KIND.piece, channel, amount: 0, head: NO_BYTES, body: piece };
      transport.write(frame, false, isLast ? message.written : undefined);
      return;
    }
    this.#usedCreditBytes += message.costBytes;
    if (body.length > transport.pieceBytes) {
      message.sentBytes = 0;
      transport.write({ kind: KIND.begin, channel, amount: body.length, head, body: NO_BYTES }, false);
    } else {
      this.#remove(message);
      transport.write({ kind: KIND.message, channel, amount: 0, head, body }, message.give, message.written);
    }
  }

  /** Takes a message back, unless the transport has all of it. */
  cancel(message: Outgoing): void {
    if (message !== this.#first && message.previous === undefined) return;
    this.#remove(message);
    if (message.sentBytes !== undefined) this.#transport.write(controlFrame(KIND.cancel, this.#channel), false);
  }

  /** Takes back the sends that have not begun, and gives them. */
  withdraw(): Outgoing[] {
    const waiting: Outgoing[] = [];
    for (let message = this.#first; message; message = message.next) {
      if (message.sentBytes === undefined && message.failed) waiting.push(message);
    }
    for (const message of waiting) this.#remove(message);
    return waiting;
  }

  addCredit(creditBytes: number): void {
    if (creditBytes > this.#usedCreditBytes) throw badFrame('the peer returned credit that was never used');
    this.#usedCreditBytes -= creditBytes;
  }

  #remove(message: Outgoing): void {
    const { previous, next } = message;
    if (previous === undefined) this.#first = next;
    else previous.next = next;
    if (next === undefined) this.#last = previous;
    else next.previous = previous;
    message.previous = undefined;
    message.next = undefined;
    this.queuedBytes -= message.costBytes - (message.sentBytes ?? 0);
  }
}
