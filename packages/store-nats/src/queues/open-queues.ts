import type { StoreConnection } from '../streams/store-connection.js';
import { OutageWatch } from './outage-watch.js';
import { StreamQueue } from './stream-queue.js';

// Each keeps up to 4 MiB of batches.
const MAX_OPEN = 64;

/** The queues that were used last on one connection. */
export class OpenQueues {
  readonly outages = new OutageWatch();
  private readonly open = new Map<string, { queue: StreamQueue; usedMs: number }>();

  constructor(
    readonly backend: StoreConnection,
    private readonly isServer = false,
  ) {
    backend.connection.onChange(() => {
      this.outages.note();
      for (const { queue } of this.open.values()) queue.forget();
    });
  }

  get(name: string): StreamQueue {
    const queue = this.open.get(name)?.queue ?? new StreamQueue(this.backend, name, this.outages, this.isServer);
    // The one that was used longest ago comes first.
    this.open.delete(name);
    this.open.set(name, { queue, usedMs: performance.now() });
    if (this.open.size > MAX_OPEN) this.open.delete(this.open.keys().next().value as string);
    return queue;
  }

  dropIdle(idleMs: number): void {
    for (const [name, { usedMs }] of this.open) if (performance.now() - usedMs > idleMs) this.open.delete(name);
  }
}
