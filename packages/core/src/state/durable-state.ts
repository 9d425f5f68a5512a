import { type Cache, type CacheOptions, openCache } from './cache.js';
import { Caches } from './caches.js';
import { LeaseKeeper } from './lease-keeper.js';
import type { Queue } from './queue.js';
import { QueueHandle } from './queue-handle.js';
import { Queues } from './queues.js';
import type { Store } from './store.js';
import { StoreUse } from './store-use.js';

/** The queues and caches of one agent, or of a master in one job. */
export class DurableState {
  readonly queues: Queues;
  private readonly keeper: LeaseKeeper;
  private readonly caches: Caches;

  constructor(
    private readonly store: Store,
    readonly use = new StoreUse(),
  ) {
    this.keeper = new LeaseKeeper(store.address);
    this.queues = new Queues(store, this.keeper);
    this.caches = new Caches(store, this.keeper, use.cacheNews);
  }

  queue<T>(name: string): Queue<T> {
    this.use.hasBegun = true;
    return new QueueHandle(this.queues, name) as Queue<T>;
  }

  cache<T>(name: string, options?: CacheOptions): Cache<T> {
    this.use.hasBegun = true;
    return openCache(this.caches, name, options);
  }

  async close(): Promise<void> {
    await this.queues.close();
    await this.caches.close();
    await this.keeper.close();
    await this.store.close();
  }
}
