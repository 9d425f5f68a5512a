// Long enough to hide the cost of a message, short enough that the last batches finish together.
export const TARGET_BATCH_MS = 10;

export const MAX_BATCH_ITEMS = 8192;
const MAX_BATCH_BYTES = 1 << 20;
const MAX_AHEAD_ITEMS = 16 * MAX_BATCH_ITEMS;
const MAX_AHEAD_BYTES = 16 << 20;

// A few quick items are a poor sample, so at most this many items are sent ahead for each one measured.
const TRUST_FACTOR = 8;

/** What a loop's items cost, and so how many to send at once. */
export class Pace {
  private measured = 0;
  private recentItems = 0;
  private recentMs = 0;
  private recentBytes = 0;

  measure(items: number, workMs: number, bytes: number): void {
    if (items === 0) return;
    this.measured += items;
    this.recentItems = this.recentItems / 2 + items;
    this.recentMs = this.recentMs / 2 + workMs;
    this.recentBytes = this.recentBytes / 2 + bytes;
    // When items turn slow, drop the history, so that thousands of earlier quick ones do not hide the change.
    if (workMs > 2 * TARGET_BATCH_MS * items) {
      this.recentItems = items;
      this.recentMs = workMs;
      this.recentBytes = bytes;
    }
  }

  batchItems(): number {
    return Math.max(1, Math.floor(this.itemsIn(TARGET_BATCH_MS, MAX_BATCH_BYTES, MAX_BATCH_ITEMS)));
  }

  /** How many items an agent should hold beyond those that it runs, so that it never waits for the master. */
  aheadItems(roundTripMs: number): number {
    const items = this.itemsIn(2 * TARGET_BATCH_MS + 1.5 * roundTripMs, MAX_AHEAD_BYTES, MAX_AHEAD_ITEMS);
    // Where one item takes far longer than the round trip, waiting for the next costs less than queueing it at a busy
    // agent.
    return items < 0.1 ? 0 : Math.ceil(items);
  }

  private itemsIn(ms: number, bytes: number, most: number): number {
    if (this.measured === 0) return 0;
    const byTime = (ms * this.recentItems) / Math.max(this.recentMs, 1e-6);
    const byBytes = (bytes * this.recentItems) / Math.max(this.recentBytes, 1);
    return Math.min(byTime, byBytes, most, TRUST_FACTOR * this.measured);
  }
}
