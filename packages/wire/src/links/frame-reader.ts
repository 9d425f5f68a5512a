import { describeBytes } from '../bytes.js';
import { LIMITS } from '../limits.js';
import { badFrame, type Frame, KIND, LENGTH_BYTES, readFrame } from './frame.js';

/** Finds the frames in a byte stream, however it is split. Copies each byte at most once. */
export class FrameReader {
  readonly #onFrame: (frame: Frame) => void;
  readonly #length = Buffer.alloc(LENGTH_BYTES);
  /** What the next bytes go into: a split length, or the frame that it announced. */
  #partial: Buffer = this.#length;
  #filledBytes = 0;
  /** What the last piece was collected in. A link copies a piece at once, so the next can use the same memory. */
  #spare: Buffer | undefined;

  constructor(onFrame: (frame: Frame) => void) {
    this.#onFrame = onFrame;
  }

  /** Takes the next bytes, and calls back for each frame that they complete. Throws BAD_FRAME. */
  push(chunk: Buffer): void {
    let at = 0;
    while (at < chunk.length) {
      if (this.#filledBytes === 0 && at + LENGTH_BYTES <= chunk.length) {
        const end = at + claimedBytes(chunk, at);
        if (end <= chunk.length) {
          this.#onFrame(readFrame(chunk, at, end));
          at = end;
          continue;
        }
      }
      at += this.#collect(chunk, at);
    }
  }

  #collect(chunk: Buffer, at: number): number {
    const copied = chunk.copy(this.#partial, this.#filledBytes, at);
    this.#filledBytes += copied;
    if (this.#partial === this.#length && this.#filledBytes === LENGTH_BYTES) {
      const sizeBytes = claimedBytes(this.#length, 0);
      this.#partial = this.#spare?.length === sizeBytes ? this.#spare : Buffer.allocUnsafe(sizeBytes);
      this.#partial.set(this.#length);
    }
    if (this.#filledBytes === this.#partial.length) {
      const bytes = this.#partial;
      this.#partial = this.#length;
      this.#filledBytes = 0;
      const frame = readFrame(bytes, 0, bytes.length);
      this.#spare = frame.kind === KIND.piece ? bytes : undefined;
      this.#onFrame(frame);
    }
    return copied;
  }
}

function claimedBytes(bytes: Buffer, at: number): number {
  const length = bytes.readUInt32LE(at);
  if (length > LIMITS.frameBytes) {
    throw badFrame(`a frame claims ${describeBytes(length)}, and the limit is ${describeBytes(LIMITS.frameBytes)}`);
  }
  return LENGTH_BYTES + length;
}
