import { dirname } from 'node:path';
import { log } from '@taskvisor/base';
import { type Found, type Results, resultsOf } from './format.js';
import type { RecordFile } from './record-file.js';
import { type SplitRecord, SplitRecords } from './split-records.js';

const MAX_CACHED_BYTES = 8 << 20;
// A shorter record costs little to decode again, and would cost much memory for each of its values.
const MIN_SPLIT_VALUES = 5;
// A few records are wanted again also in their own order, since agents wrote them side by side.
const MIN_REPEATS = 8;

interface Decoded {
  results: Results;
  bytes: number;
}

/**
 * Reads stored values for one loop, each at most once. Each loop decodes its own, since the program may change what it
 * is given. A record can only be decoded whole, which suits input in the order that wrote it. One that is wanted again
 * after it has left the cache shows that the order is another, and is split, so that none is decoded a third time.
 * Once that is common, records are split at their first use.
 */
export class ValueReader {
  /** By offset, the oldest first. */
  private readonly cached = new Map<number, Decoded>();
  private cachedBytes = 0;
  /** The records that have left the cache, with their copies once they are split. */
  private readonly evicted = new Map<number, SplitRecord | undefined>();
  private splits: SplitRecords | undefined;
  private canSplit = true;
  private decodes = 0;
  private repeats = 0;
  private isShuffled = false;

  constructor(private readonly file: RecordFile) {}

  read(offset: number, position: number): Found {
    const split = this.evicted.get(offset);
    if (split !== undefined) return (this.splits as SplitRecords).read(split, position);
    const { results, bytes } = this.cached.get(offset) ?? this.decode(offset);
    return { origin: results, value: results.values[position], bytes: Math.ceil(bytes / results.values.length) };
  }

  close(): void {
    this.splits?.close();
    this.splits = undefined;
  }

  private decode(offset: number): Decoded {
    const body = this.file.read(offset);
    const decoded = { results: resultsOf(body), bytes: body.length };
    const isRepeat = this.evicted.has(offset);
    if (isRepeat) this.repeats++;
    this.isShuffled ||= this.repeats >= Math.max(MIN_REPEATS, ++this.decodes / 16);
    const isWorthIt = isRepeat || (this.isShuffled && decoded.results.values.length >= MIN_SPLIT_VALUES);
    if (this.canSplit && isWorthIt) this.split(offset, decoded.results);
    else this.cache(offset, decoded);
    return decoded;
  }

  private cache(offset: number, decoded: Decoded): void {
    if (this.cachedBytes > MAX_CACHED_BYTES) {
      for (const [oldest, { results, bytes }] of this.cached) {
        // Half at a time, since a Map is slow to find its first entry after many have been deleted.
        if (this.cachedBytes <= MAX_CACHED_BYTES / 2) break;
        this.cached.delete(oldest);
        this.cachedBytes -= bytes;
        if (results.values.length >= MIN_SPLIT_VALUES) this.evicted.set(oldest, undefined);
      }
    }
    this.cached.set(offset, decoded);
    this.cachedBytes += decoded.bytes;
  }

  private split(offset: number, results: Results): void {
    const { path } = this.file;
    try {
      this.splits ??= new SplitRecords(dirname(path));
      this.evicted.set(offset, this.splits.add(results));
    } catch (error) {
      this.canSplit = false;
      // The room that the copies took may be what the checkpoint needs for its next results.
      this.evicted.clear();
      this.close();
      const reason = (error as Error).message;
      log.warn(`Reading the checkpoint ${path} in another order will be slow: a temporary file failed (${reason}).`);
    }
  }
}
