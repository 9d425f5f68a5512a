import { unreadable } from './unreadable.js';

// The most that is held of a part: one row, all that comes before or after the rows, or a part that has none.
const MAX_HELD_MIB = 256;

/** Cuts a stream of bytes where its reader wants. Each read is empty once the stream has ended. */
export class ChunkReader {
  readonly #chunks: AsyncIterator<Buffer>;
  readonly #name: string;
  #held: Buffer = Buffer.alloc(0);

  constructor(chunks: AsyncIterator<Buffer>, name: string) {
    this.#chunks = chunks;
    this.#name = name;
  }

  async take(bytes: number): Promise<Buffer> {
    await this.#hold(bytes);
    const taken = this.#held.subarray(0, bytes);
    this.#held = this.#held.subarray(taken.length);
    return taken;
  }

  /** At least `minBytes`, and on to where `mark` next begins, or to the end. */
  async before(mark: string, minBytes = 0): Promise<Buffer> {
    for (let wanted = minBytes + mark.length; ; wanted = Math.ceil(this.#held.length * 1.25)) {
      await this.#hold(wanted);
      const at = this.#held.indexOf(mark, minBytes);
      if (at !== -1) return this.take(at);
      if (this.#held.length < wanted) return this.rest();
    }
  }

  rest(): Promise<Buffer> {
    return this.take(Number.POSITIVE_INFINITY);
  }

  async #hold(wanted: number): Promise<void> {
    const parts = [this.#held];
    for (let bytes = this.#held.length; bytes < wanted; ) {
      if (bytes > MAX_HELD_MIB * 2 ** 20) throw unreadable(`${this.#name} has ${MAX_HELD_MIB} MiB outside its rows`);
      const { done, value } = await this.#chunks.next();
      if (done) break;
      parts.push(value);
      bytes += value.length;
    }
    if (parts.length > 1) this.#held = Buffer.concat(parts);
  }
}
