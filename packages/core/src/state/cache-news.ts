/**
 * What another member of the job says may follow from a write to a cache. So each member counts such news, and does
 * not serve a key from memory after any, until it has asked its store whether the cache has changed.
 */
export class CacheNews {
  /** How many messages have arrived that may follow from a write. */
  heard = 0;
  /** How many writes this member has made. A master sends the count with each batch. */
  written = 0;
  private newestLoop = -1;
  private writtenByMaster = 0;

  /** A batch is news only if it starts a loop or the master has written, so a steady loop seldom waits for the store. */
  hearBatch(loop: number, writtenByMaster: number): void {
    if (loop > this.newestLoop || writtenByMaster !== this.writtenByMaster) this.heard++;
    this.newestLoop = Math.max(this.newestLoop, loop);
    this.writtenByMaster = writtenByMaster;
  }
}
