import { LIMITS } from '../limits.js';

/** What a link delivers. It counts against the sender's credit until it is released. */
export interface LinkMessage {
  channel: number;
  head: unknown;
  /** Empty if none was sent. */
  body: Uint8Array;
}

/** The credit that a message takes. Both sides work it out alike. */
export function messageCost(headBytes: number, bodyBytes: number): number {
  return LIMITS.messageOverheadBytes + headBytes + bodyBytes;
}

/** A message that remembers its cost, whatever becomes of its body. */
export class ReceivedMessage implements LinkMessage {
  channel: number;
  head: unknown;
  body: Uint8Array;
  #costBytes: number;

  constructor(channel: number, head: unknown, body: Uint8Array, costBytes: number) {
    this.channel = channel;
    this.head = head;
    this.body = body;
    this.#costBytes = costBytes;
  }

  /** The cost the first time, and then zero, so that releasing twice is harmless. */
  takeCost(): number {
    const costBytes = this.#costBytes;
    this.#costBytes = 0;
    return costBytes;
  }
}
