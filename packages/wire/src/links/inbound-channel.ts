import { describeBytes } from '../bytes.js';
import { LIMITS } from '../limits.js';
import { decode } from '../values/decode.js';
import { badFrame, type Frame, KIND } from './frame.js';
import { messageCost, ReceivedMessage } from './message.js';

// Credit goes back in steps of this size, unless the sender is waiting for it.
const CREDIT_STEP_BYTES = LIMITS.unreadBytes / 16;

/** The receiving side of one channel: joins pieces, and keeps the account of credit. */
export class InboundChannel {
  /** The cost of all messages whose credit has not gone back. */
  #usedBytes = 0;
  /** The part of that which has been released. */
  #releasedBytes = 0;
  #partial: { message: ReceivedMessage; filledBytes: number } | undefined;

  /** Whether no message can come until one is released. */
  get isStarved(): boolean {
    return this.#partial === undefined && this.#usedBytes - this.#releasedBytes >= LIMITS.unreadBytes;
  }

  /** Takes a frame of a message, and returns the message if that completes it. Throws BAD_FRAME. */
  accept(frame: Frame): ReceivedMessage | undefined {
    if (frame.kind === KIND.message) return this.#admit(frame, frame.body.length);
    if (frame.kind === KIND.begin) {
      this.#partial = { message: this.#admit(frame, frame.amount), filledBytes: 0 };
      return undefined;
    }
    const partial = this.#partial;
    if (partial === undefined) throw badFrame('a piece belongs to no message');
    const { message } = partial;
    if (frame.kind === KIND.cancel) {
      this.#partial = undefined;
      this.release(message);
      return undefined;
    }
    if (partial.filledBytes + frame.body.length > message.body.length) throw badFrame('a body has too many pieces');
    message.body.set(frame.body, partial.filledBytes);
    partial.filledBytes += frame.body.length;
    if (partial.filledBytes < message.body.length) return undefined;
    this.#partial = undefined;
    return message;
  }

  release(message: ReceivedMessage): void {
    this.#releasedBytes += message.takeCost();
  }

  /** The credit to send back now; mostly zero. */
  takeCredit(): number {
    const creditBytes = this.#releasedBytes;
    const freesSender = this.#usedBytes >= LIMITS.unreadBytes && this.#usedBytes - creditBytes < LIMITS.unreadBytes;
    if (creditBytes < CREDIT_STEP_BYTES && !freesSender) return 0;
    this.#usedBytes -= creditBytes;
    this.#releasedBytes = 0;
    return creditBytes;
  }

  #admit(frame: Frame, bodyBytes: number): ReceivedMessage {
    if (this.#partial !== undefined) throw badFrame('a message began inside another');
    if (this.#usedBytes >= LIMITS.unreadBytes) throw badFrame('the peer sent more than its credit');
    if (bodyBytes > LIMITS.bodyBytes) {
      throw badFrame(`a body claims ${describeBytes(bodyBytes)}, and the limit is ${describeBytes(LIMITS.bodyBytes)}`);
    }
    const costBytes = messageCost(frame.head.length, bodyBytes);
    const head = decodeHead(frame.head);
    this.#usedBytes += costBytes;
    const body = frame.kind === KIND.begin ? Buffer.allocUnsafeSlow(bodyBytes) : frame.body;
    return new ReceivedMessage(frame.channel, head, body, costBytes);
  }
}

function decodeHead(bytes: Uint8Array): unknown {
  try {
    return decode(bytes);
  } catch (cause) {
    throw badFrame('the head of a message could not be decoded', { cause });
  }
}
