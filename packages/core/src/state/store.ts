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

/** A lease ends when it has not been renewed for so long. */
export const LEASE_MS = 10_000;

/** Holds things for those who keep renewing their claim. A lease is text, so that any thread can do that. */
export interface Lessor {
  /** Ignores those that have ended. */
  renew(leases: string[]): Promise<void>;
}
