import { VisorError } from '@taskvisor/base';
import { NO_BYTES } from '../bytes.js';
import { LIMITS } from '../limits.js';

/** What a link hands to its transport. Fields that a kind does not use are zero or empty. */
export interface Frame {
  kind: number;
  channel: number;
  /** The size of the body to come, for `begin`; the bytes returned, for `credit`; a frame's number, for `resume` and `ack`. */
  amount: number;
  head: Uint8Array;
  body: Uint8Array;
}

/** The kinds of frame. */
export const KIND = {
  /** A whole message. */
  message: 0,
  /** The head of a message whose body follows in pieces. */
  begin: 1,
  piece: 2,
  /** No more pieces will come: drop those that did. */
  cancel: 3,
  credit: 4,
  ping: 5,
  pong: 6,
  /** An orderly close. */
  end: 7,
  /** First on each connection of a resumable transport: the number of the frame that follows. */
  resume: 8,
  /** The number of the first frame that has not arrived. */
  ack: 9,
} as const;

const VERSION = 1;

/** The length that starts a frame, and counts what follows it. */
export const LENGTH_BYTES = 4;
/** The length, version, kind, channel and one number. */
export const FRAME_HEADER_BYTES = 11;

/** A frame without head or body. */
export function controlFrame(kind: number, channel = 0, amount = 0): Frame {
  return { kind, channel, amount, head: NO_BYTES, body: NO_BYTES };
}

/** The size of a frame when written. */
export function frameBytes(frame: Frame): number {
  return FRAME_HEADER_BYTES + frame.head.length + frame.body.length;
}

/** Writes all of a frame that comes before its body, and returns where the body goes. */
export function writeFrameStart(frame: Frame, target: Buffer, at: number): number {
  target.writeUInt32LE(frameBytes(frame) - LENGTH_BYTES, at);
  target[at + 4] = VERSION;
  target[at + 5] = frame.kind;
  target[at + 6] = frame.channel;
  target.writeUInt32LE(frame.kind === KIND.message ? frame.head.length : frame.amount, at + 7);
  target.set(frame.head, at + FRAME_HEADER_BYTES);
  return at + FRAME_HEADER_BYTES + frame.head.length;
}

/** Reads the frame that lies between `start` and `end`. Its head and body are views. Throws BAD_FRAME. */
export function readFrame(bytes: Buffer, start: number, end: number): Frame {
  const payloadAt = start + FRAME_HEADER_BYTES;
  if (payloadAt > end) throw badFrame('a frame is shorter than its header');
  const version = bytes[start + 4];
  if (version !== VERSION) throw badFrame(`a frame has version ${version}, and this side speaks version ${VERSION}`);
  const kind = bytes[start + 5] as number;
  const channel = bytes[start + 6] as number;
  if (channel >= LIMITS.channels) throw badFrame(`there is no channel ${channel}`);
  const amount = bytes.readUInt32LE(start + 7);
  const bodyAt = kind === KIND.begin ? end : payloadAt + (kind === KIND.message ? amount : 0);
  if (bodyAt > end) throw badFrame('a head is longer than its frame');
  return {
    kind,
    channel,
    amount: kind === KIND.message ? 0 : amount,
    head: bodyAt === payloadAt ? NO_BYTES : bytes.subarray(payloadAt, bodyAt),
    body: bodyAt === end ? NO_BYTES : bytes.subarray(bodyAt, end),
  };
}

/** The error for a peer that breaks the protocol. */
export function badFrame(fault: string, options?: ErrorOptions): VisorError {
  return new VisorError(
    'BAD_FRAME',
    `The link was closed because ${fault}. Check that both sides run the same version of Taskvisor.`,
    options,
  );
}
