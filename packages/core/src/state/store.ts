import type { CacheStore } from './cache-store.js';
import type { QueueStore } from './queue-store.js';

/** Where state lasts: in LMDB, or in a cluster's JetStream. Each thread has its own, which opens nothing until used. */
export interface Store {
  /** Lets another thread open the same store. */
  readonly address: StoreAddress;
  queues(): Promise<QueueStore>;
  caches(): Promise<CacheStore>;
  /** Never waits long, even when the store is out of reach. */
  close(): Promise<void>;
}

export type StoreAddress = { kind: 'local'; folder: string } | { kind: 'cluster'; token: string };

/** Launchers know no kind of store, and are given this. */
export type OpenStore = (address: StoreAddress) => Store;
