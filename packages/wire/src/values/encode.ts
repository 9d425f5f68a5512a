import { LIMITS } from '../limits.js';
import { CONTENT, VALUE_HEADER_BYTES, writePrefix } from './format.js';
import { reportLoss } from './losses.js';
import { type Lowered, lower } from './lowering.js';
import { createEncoder } from './msgpack.js';
import { encodePlain } from './plain.js';
import { tooLarge } from './refusals.js';

/**
 * Copies a value into bytes. `name` starts the path in errors: `item` gives `item.user.save`.
 * Throws VALUE_NOT_SENDABLE, VALUE_TOO_DEEP or VALUE_TOO_LARGE.
 */
export function encode(value: unknown, name = 'value'): Uint8Array {
  const plain = typeof value === 'object' ? undefined : encodePlain(value);
  if (plain !== undefined) return plain;
  const draft = draftValue(value, name);
  const bytes = Buffer.allocUnsafe(draft.length);
  writeDraft(draft, bytes, 0);
  return bytes;
}

/** A value whose size is known. It borrows memory, so it must be written before any other code runs. */
export interface ValueDraft {
  lowered: Lowered;
  document: Uint8Array;
  length: number;
}

// Lets a Buffer of exactly the limit through, with its header and description.
const ENVELOPE_BYTES = 1024;
const KEPT_ENCODER_BYTES = 1024 * 1024;

// Reused by the whole thread. A draft borrows its memory, and must be written before the next is made.
let encoder = createEncoder();

/** The first half of `encode`, which does all the refusing. */
export function draftValue(value: unknown, name: string): ValueDraft {
  const lowered = lower(value, name);
  // Before the encoder's memory is borrowed, since a listener may encode too.
  if (lowered.losses !== undefined) for (const loss of lowered.losses) reportLoss(name, loss);
  const document = encoder.encodeSharedRef(lowered.tree);
  // An encoder's buffer never shrinks.
  if (document.length > KEPT_ENCODER_BYTES) encoder = createEncoder();
  const length = VALUE_HEADER_BYTES + lowered.blobBytes + document.length;
  if (length > LIMITS.valueBytes + ENVELOPE_BYTES) throw tooLarge(name, length, LIMITS.valueBytes);
  return { lowered, document, length };
}

/** The second half of `encode`: fills `draft.length` bytes of `target`. */
export function writeDraft({ lowered, document, length }: ValueDraft, target: Buffer, start: number): void {
  writePrefix(target, start, CONTENT.value, 0);
  target.writeUInt32LE(lowered.blobBytes, start + 4);
  let at = start + VALUE_HEADER_BYTES;
  for (const blob of lowered.blobs) {
    if ('text' in blob) target.write(blob.text, at, blob.length, blob.encoding);
    else if (blob.length > 0) target.set(blob, at);
    at += blob.length;
  }
  const documentAt = start + length - document.length;
  // A getter may have detached a buffer after it was counted. Its place must not show old memory.
  if (at < documentAt) target.fill(0, at, documentAt);
  target.set(document, documentAt);
}
