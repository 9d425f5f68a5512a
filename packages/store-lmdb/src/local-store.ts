import type { CacheStore, QueueStore, Store, StoreAddress } from '@taskvisor/core';
import { Environment } from './environment.js';
import { LocalCaches } from './local-caches.js';
import { LocalQueues } from './local-queues.js';

/** State in LMDB, which any number of threads and processes may open at once. */
export class LocalStore implements Store {
  readonly address: StoreAddress;
  private queueStore: LocalQueues | undefined;
  private opening: Promise<Environment> | undefined;

  constructor(private readonly folder: string) {
    this.address = { kind: 'local', folder };
  }

  async queues(): Promise<QueueStore> {
    const environment = await this.environment();
    this.queueStore ??= new LocalQueues(environment, this.folder);
    return this.queueStore;
  }

  async caches(): Promise<CacheStore> {
    return new LocalCaches(await this.environment());
  }

  async close(): Promise<void> {
    await (await this.opening?.catch(() => undefined))?.close();
  }

  private environment(): Promise<Environment> {
    this.opening ??= Environment.open(this.folder).catch((error) => {
      this.opening = undefined;
      throw error;
    });
    return this.opening;
  }
}
