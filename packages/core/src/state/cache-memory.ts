import type { CacheEntry } from './cache-store.js';

const MAX_BYTES = 128 * 2 ** 20;
// Roughly what a key costs beside its text and its value.
const OVERHEAD_BYTES = 512;

export interface Remembered {
  /** Absent if the key was. */
  entry: CacheEntry | undefined;
  /** One that the cache had before the key was read. While it has the same, the entry is the newest. */
  stamp: string | undefined;
}

/** The keys that a thread has used last, of all its caches. */
export class CacheMemory {
  // Two generations, since moving a key to the end of one large Map is slow.
  private young = new Map<string, Remembered>();
  private old = new Map<string, Remembered>();
  private youngBytes = 0;

  constructor(private readonly maxBytes = MAX_BYTES) {}

  get(id: string): Remembered | undefined {
    const young = this.young.get(id);
    if (young) return young;
    const old = this.old.get(id);
    if (old) this.set(id, old);
    return old;
  }

  set(id: string, remembered: Remembered): void {
    this.delete(id);
    const bytes = sizeOf(id, remembered);
    if (bytes > this.maxBytes / 2) return;
    if (this.youngBytes + bytes > this.maxBytes / 2) {
      this.old = this.young;
      this.young = new Map();
      this.youngBytes = 0;
    }
    this.young.set(id, remembered);
    this.youngBytes += bytes;
  }

  delete(id: string): void {
    const young = this.young.get(id);
    if (young) this.youngBytes -= sizeOf(id, young);
    this.young.delete(id);
    this.old.delete(id);
  }
}

function sizeOf(id: string, { entry }: Remembered): number {
  return OVERHEAD_BYTES + id.length * 2 + (entry?.bytes.length ?? 0);
}
