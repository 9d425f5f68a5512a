import type { Stats } from 'node:fs';

/**
 * What tells that a file has changed, without reading it. No program can set the time of the last change back, so an
 * edit shows even if it keeps the size and restores the time of modification. A folder's stamp changes when an entry
 * comes or goes.
 */
export type Stamp = Pick<Stats, 'ino' | 'size' | 'mode' | 'mtimeMs' | 'ctimeMs'>;

const FIELDS = 5;

/** The stamps of many files, as numbers side by side: thousands of objects would cost more than taking them does. */
export class Stamps {
  /** The sum of the sizes. */
  readonly bytes: number = 0;
  /** By when all had last changed, with a margin for the tick of the file system's clock. */
  readonly settledMs: number = 0;
  readonly #numbers: Float64Array;

  constructor(count: number, stampAt: (index: number) => Stamp) {
    const numbers = new Float64Array(count * FIELDS);
    for (let index = 0, at = 0; index < count; index++) {
      const { ino, size, mode, mtimeMs, ctimeMs } = stampAt(index);
      numbers[at++] = ino;
      numbers[at++] = size;
      numbers[at++] = mode;
      numbers[at++] = mtimeMs;
      numbers[at++] = ctimeMs;
      this.bytes += size;
      this.settledMs = Math.max(this.settledMs, ctimeMs + (isCoarse(ctimeMs) ? COARSE_TICK_MS : TICK_MS));
    }
    this.#numbers = numbers;
  }

  /** For hashing and comparing. */
  get buffer(): Buffer {
    return Buffer.from(this.#numbers.buffer);
  }

  at(index: number): Stamp {
    const field = (offset: number): number => this.#numbers[index * FIELDS + offset] as number;
    return { ino: field(0), size: field(1), mode: field(2), mtimeMs: field(3), ctimeMs: field(4) };
  }
}

// A file that changed within one tick could change again and keep its stamp.
const TICK_MS = 50;
const COARSE_TICK_MS = 2000;

/** Whether a time seems to come from a file system that counts whole seconds. */
export function isCoarse(timeMs: number): boolean {
  return timeMs % 1000 === 0;
}
