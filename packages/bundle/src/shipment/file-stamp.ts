import type { Stats } from 'node:fs';

/**
 * What tells that a file has changed, without reading it. No program can set the time of the last change back, so an
 * edit shows even if it keeps the size and restores the time of modification.
 */
export type Stamp = Pick<Stats, 'ino' | 'size' | 'mode' | 'mtimeMs' | 'ctimeMs'>;

const STAMP_FIELDS = 5;

/** Stamps as numbers side by side, which is how thousands of them are kept, hashed and compared quickly. */
export function packStamps(stamps: readonly Stamp[]): Buffer {
  const numbers = new Float64Array(stamps.length * STAMP_FIELDS);
  let at = 0;
  for (const { ino, size, mode, mtimeMs, ctimeMs } of stamps) {
    numbers[at++] = ino;
    numbers[at++] = size;
    numbers[at++] = mode;
    numbers[at++] = mtimeMs;
    numbers[at++] = ctimeMs;
  }
  return Buffer.from(numbers.buffer);
}

/** Whether the file system's clock seems to count whole seconds, so that a second change can leave the same stamp. */
export function isCoarse({ ctimeMs }: Stamp): boolean {
  return ctimeMs % 1000 === 0;
}
