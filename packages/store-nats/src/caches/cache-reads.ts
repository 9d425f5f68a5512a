import type { Connection } from '@taskvisor/control';
import { readsMayLag } from '@taskvisor/control';
import { catchUp } from '../streams/stream-writer.js';

// Shorter than any election that follows the loss of a leader.
const TRUST_MS = 1000;
const MAX_ATTEMPTS = 3;

/**
 * Prevents stale reads from a new leader that has not yet applied what its predecessor confirmed. Making sure of that
 * takes a round through all replicas, so it is done only when the last one is so long ago that the leader may have
 * changed.
 */
export class CacheReads {
  private caughtUpMs = Number.NEGATIVE_INFINITY;
  private catchingUp: Promise<void> | undefined;

  constructor(private readonly connection: Connection) {}

  async run<T>(read: () => Promise<T>): Promise<T> {
    if (!readsMayLag(this.connection.nats)) return read();
    for (let attempt = 1; ; attempt++) {
      if (performance.now() - this.caughtUpMs > TRUST_MS / 2) await this.catchUp();
      const sinceMs = this.caughtUpMs;
      const answer = await read();
      // Where every answer is slow, the link or this thread is the cause.
      if (performance.now() - sinceMs < TRUST_MS || attempt === MAX_ATTEMPTS) return answer;
    }
  }

  private catchUp(): Promise<void> {
    this.catchingUp ??= catchUp(this.connection, this.connection.subjects.cacheStream)
      .then(() => {
        this.caughtUpMs = performance.now();
      })
      .finally(() => {
        this.catchingUp = undefined;
      });
    return this.catchingUp;
  }
}
