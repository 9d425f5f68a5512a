/**
 * What another member of the job says may follow from a write to a cache. So each thread counts such news, and does
 * not serve a key from memory after any, until it has asked its store whether the cache has changed.
 */
export const cacheNews = { heard: 0, written: 0 };

let newestLoop = -1;
let writtenByMaster = 0;

/** A batch is news only if it starts a loop or the master has written, so a steady loop seldom waits for the store. */
export function hearBatch(loop: number, written: number): void {
  if (loop > newestLoop || written !== writtenByMaster) cacheNews.heard++;
  newestLoop = Math.max(newestLoop, loop);
  writtenByMaster = written;
}
