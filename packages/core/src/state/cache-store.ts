import type { LeaseRenewer } from './lease-renewer.js';

export const MAX_CACHE_NAME_BYTES = 200;

/** Durable caches of bytes. A key is any string. A cache that was never used is an empty one. */
export interface CacheStore extends LeaseRenewer {
  /** For how long a stamp may be taken to be current. It is 0 where asking costs next to nothing. */
  readonly trustMs: number;
  /** Never the same before and after a change to the cache. */
  stamp(cache: string): Promise<string>;
  /** The newest, unless it has expired. If it is still `known`, its bytes need not be fetched again. */
  read(cache: string, key: string, known?: CacheEntry): Promise<CacheEntry | undefined>;
  write(cache: string, key: string, bytes: Uint8Array, ttlMs: number | undefined): Promise<void>;
  remove(cache: string, key: string): Promise<void>;
  keys(cache: string): Promise<string[]>;
  /** All that the cache held at one moment during the call. */
  snapshot(cache: string): Promise<Map<string, Uint8Array>>;
  /** Makes up a lease on the right to create a key, so that it can be renewed from before it is granted. */
  leaseOn(cache: string, key: string): string;
  /** False while another lease on that key lasts. */
  claim(lease: string): Promise<boolean>;
  release(lease: string): Promise<void>;
  /**
   * Puts a placeholder where a key has no value, and is false where it has one. Readers take a placeholder for no
   * entry, and whatever writes or removes the key removes it.
   */
  reserve(cache: string, key: string, lease: string): Promise<boolean>;
  /** Replaces the placeholder of that lease, in one step. False if it is gone. */
  fill(cache: string, key: string, lease: string, bytes: Uint8Array, ttlMs: number | undefined): Promise<boolean>;
  /** Removes the placeholder of that lease, if it is still there. */
  unreserve(cache: string, key: string, lease: string): Promise<void>;
  /** Those that hold anything, by name. */
  list(): Promise<{ name: string; keys: number; bytes: number }[]>;
  /** Removes a cache's entries, and gives their number. */
  clear(cache: string): Promise<number>;
}

export interface CacheEntry {
  bytes: Uint8Array;
  /** Differs for each write of a key. */
  version: string;
  /** By this thread's `performance.now()`. Infinite without a `ttl`. */
  expiresMs: number;
}
