import { checkOptions, checkValue, FUNCTION, type Rule, VisorError } from '@taskvisor/base';
import { decode, encode } from '@taskvisor/wire';
import { MAX_CACHE_NAME_BYTES } from './cache-store.js';
import type { Caches } from './caches.js';

/** Values by key, which the master, tasks and agents share, and which outlast the job. */
export interface Cache<T = unknown> {
  /** A copy of the value, or `undefined` if there is none. */
  get(key: string): Promise<T | undefined>;
  /** Copies the value at once. It is stored when this resolves. */
  set(key: string, value: T): Promise<void>;
  delete(key: string): Promise<void>;
  /** Sorted. */
  keys(): Promise<string[]>;
  /**
   * The value, made by `create` if there is none. Others who ask meanwhile wait for it, wherever they run. If the key
   * is set or deleted meanwhile, that stands, and what `create` made is not stored.
   */
  getOrCreate(key: string, create: () => T | Promise<T>): Promise<T>;
  /** All that the cache held at one moment, sorted by key. */
  snapshot(): Promise<ReadonlyMap<string, T>>;
}

export interface CacheOptions {
  /** Milliseconds for which the entries written through this handle last. By default they stay. */
  ttl?: number;
}

const MAX_BYTES = 64 * 2 ** 20;
// Lets a Buffer of exactly the limit through, with the codec's header.
const ENVELOPE_BYTES = 1024;
const NAME: Rule = {
  accepts: (name) =>
    typeof name === 'string' && name !== '' && Buffer.byteLength(name) <= MAX_CACHE_NAME_BYTES && !/\p{Cs}/u.test(name),
  expected: `text of 1 to ${MAX_CACHE_NAME_BYTES} bytes`,
};
const KEY: Rule = { accepts: (key) => typeof key === 'string', expected: 'a string' };
const TTL: Rule = {
  accepts: (ttl) => typeof ttl === 'number' && ttl > 0 && ttl <= Number.MAX_SAFE_INTEGER,
  expected: 'a number of milliseconds above 0',
};

/** A handle costs nothing: memory and connections are the thread's. */
export function openCache<T>(caches: Caches, name: string, options?: CacheOptions): Cache<T> {
  checkValue('The name of a cache', name, NAME);
  checkOptions('cache', options, { ttl: TTL });
  const ttl = options?.ttl;
  return {
    async get(key) {
      const bytes = await caches.read(name, checkKey(key));
      return bytes && copyOf<T>(bytes);
    },
    set: async (key, value) => caches.write(name, checkKey(key), bytesOf(value), ttl),
    delete: async (key) => caches.remove(name, checkKey(key)),
    keys: async () => (await caches.whole(name, (store) => store.keys(name))).sort(),
    async getOrCreate(key, create) {
      checkValue('The second argument of getOrCreate()', create, FUNCTION);
      return copyOf<T>(await caches.readOrCreate(name, checkKey(key), async () => bytesOf(await create()), ttl));
    },
    async snapshot() {
      const all = await caches.whole(name, (store) => store.snapshot(name));
      const snapshot = new Snapshot<T>();
      for (const key of [...all.keys()].sort()) Map.prototype.set.call(snapshot, key, copyOf(all.get(key) as Buffer));
      return snapshot;
    },
  };
}

class Snapshot<T> extends Map<string, T> {
  override set(): never {
    throw readOnly();
  }

  override delete(): never {
    throw readOnly();
  }

  override clear(): never {
    throw readOnly();
  }
}

function readOnly(): VisorError {
  return new VisorError('READ_ONLY', 'A snapshot cannot be changed. Write to the cache, or to new Map(snapshot).');
}

function checkKey(key: string): string {
  checkValue('The key of a cache', key, KEY);
  if (key.length * 2 > MAX_BYTES) throw tooLarge('key', key.length * 2);
  return key;
}

function bytesOf(value: unknown): Uint8Array {
  const bytes = encode(value);
  if (bytes.length > MAX_BYTES + ENVELOPE_BYTES) throw tooLarge('value', bytes.length);
  return bytes;
}

function tooLarge(what: string, bytes: number): VisorError {
  return new VisorError(
    'VALUE_TOO_LARGE',
    `The ${what} takes ${bytes} bytes, and a cache holds up to ${MAX_BYTES / 2 ** 20} MiB. Store it in parts.`,
  );
}

/** A decoded Buffer may be a view of the bytes that it came from. */
function copyOf<T>(bytes: Uint8Array): T {
  return decode(Buffer.from(bytes)) as T;
}
