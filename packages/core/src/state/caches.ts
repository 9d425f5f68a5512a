import { setTimeout as sleep } from 'node:timers/promises';
import { VisorError } from '@taskvisor/base';
import { CacheMemory, type Remembered } from './cache-memory.js';
import type { CacheNews } from './cache-news.js';
import type { CacheStore } from './cache-store.js';
import type { LeaseKeeper } from './lease-keeper.js';
import type { Store } from './store.js';

const FIRST_POLL_MS = 5;
const LONGEST_POLL_MS = 250;
const MAX_CHECKS = 1000;

/** One read of a cache's stamp. Until it is answered, `stamp` is that of an earlier one. */
interface Check {
  heard: number;
  startMs: number;
  answer: Promise<string>;
  stamp: string | undefined;
}

/** One thread's use of all caches, in bytes. Its calls on one key take effect in the order made. */
export class Caches {
  private readonly memory = new CacheMemory();
  private readonly checks = new Map<string, Check>();
  private readonly calls = new Turns();
  private readonly creators = new Turns();
  private readonly leases = new Set<string>();
  private opening: Promise<CacheStore> | undefined;
  private opened: CacheStore | undefined;
  private isClosed = false;

  constructor(
    private readonly source: Store,
    private readonly keeper: LeaseKeeper,
    private readonly news: CacheNews,
  ) {}

  read(name: string, key: string): Promise<Uint8Array | undefined> {
    return this.onKey(name, key, async (store, id) => {
      const known = this.memory.get(id);
      if (known === undefined) return this.fetch(store, name, key, this.checks.get(name)?.stamp);
      const stamp = await this.stampOf(store, name);
      const isCurrent = known.stamp === stamp && (known.entry?.expiresMs ?? Infinity) > performance.now();
      return isCurrent ? known.entry?.bytes : this.fetch(store, name, key, stamp, known);
    });
  }

  write(name: string, key: string, bytes: Uint8Array, ttlMs: number | undefined): Promise<void> {
    return this.change(name, key, (store) => store.write(name, key, bytes, ttlMs));
  }

  remove(name: string, key: string): Promise<void> {
    return this.change(name, key, (store) => store.remove(name, key));
  }

  /** For what concerns every key, once the thread's earlier calls are through. */
  async whole<T>(name: string, use: (store: CacheStore) => Promise<T>): Promise<T> {
    await this.calls.settled(idOf(name, ''));
    return this.withStore(use);
  }

  async readOrCreate(name: string, key: string, create: () => Promise<Uint8Array>, ttlMs: number | undefined) {
    const readStore = () => this.onKey(name, key, (store) => this.fetch(store, name, key, undefined));
    const compete = async (store: CacheStore): Promise<Uint8Array> => {
      const lease = store.leaseOn(name, key);
      let isOurs = false;
      let isReserved = false;
      // Held first, since other code may keep this thread busy from the moment that the claim has left.
      this.keeper.hold('caches', [lease]);
      this.leases.add(lease);
      try {
        for (let pollMs = FIRST_POLL_MS; ; pollMs = Math.min(pollMs * 2, LONGEST_POLL_MS)) {
          isOurs = await store.claim(lease);
          const found = await readStore();
          if (found) return found;
          isReserved = isOurs && (await this.onKey(name, key, () => store.reserve(name, key, lease)));
          if (isReserved) break;
          await sleep(pollMs);
          this.checkOpen();
        }
        const bytes = await create();
        const isStored = await this.change(name, key, () => store.fill(name, key, lease, bytes, ttlMs));
        isReserved = false;
        return isStored ? bytes : ((await readStore()) ?? bytes);
      } finally {
        this.keeper.drop('caches', [lease]);
        this.leases.delete(lease);
        // One that cannot be released runs out.
        if (isOurs && !this.isClosed) {
          const unreserved = isReserved && this.onKey(name, key, () => store.unreserve(name, key, lease));
          await Promise.allSettled([unreserved, store.release(lease)]);
        }
      }
    };
    const inTurn = async () => (await this.read(name, key)) ?? compete(await this.withStore(async (store) => store));
    return (await this.read(name, key)) ?? this.creators.take(idOf(name, key), inTurn);
  }

  /** Lets others take over what this thread was creating, without waiting long for a store that is out of reach. */
  async close(): Promise<void> {
    this.isClosed = true;
    if (this.leases.size === 0) return;
    const released = Promise.allSettled([...this.leases].map((lease) => this.opened?.release(lease)));
    await Promise.race([released, sleep(LONGEST_POLL_MS)]);
  }

  private change<T>(name: string, key: string, apply: (store: CacheStore) => Promise<T>): Promise<T> {
    return this.onKey(name, key, async (store, id) => {
      this.memory.delete(id);
      const result = await apply(store);
      this.news.written++;
      return result;
    });
  }

  private async fetch(store: CacheStore, name: string, key: string, stamp: string | undefined, known?: Remembered) {
    const entry = await store.read(name, key, known?.entry);
    this.memory.set(idOf(name, key), { entry, stamp });
    return entry?.bytes;
  }

  private stampOf(store: CacheStore, name: string): Promise<string> {
    const last = this.checks.get(name);
    const startMs = performance.now();
    if (last?.heard === this.news.heard && startMs - last.startMs < store.trustMs) return last.answer;
    const check: Check = { heard: this.news.heard, startMs, answer: store.stamp(name), stamp: last?.stamp };
    if (this.checks.size >= MAX_CHECKS) this.checks.clear();
    this.checks.set(name, check);
    check.answer.then(
      (stamp) => {
        check.stamp = stamp;
      },
      () => this.checks.delete(name),
    );
    return check.answer;
  }

  private onKey<T>(name: string, key: string, use: (store: CacheStore, id: string) => Promise<T>): Promise<T> {
    const id = idOf(name, key);
    return this.calls.take(id, () => this.withStore((store) => use(store, id)));
  }

  private async withStore<T>(use: (store: CacheStore) => Promise<T>): Promise<T> {
    this.checkOpen();
    try {
      // Calls that come together must share one, or their writes are not batched.
      this.opening ??= this.source.caches().catch((error) => {
        this.opening = undefined;
        throw error;
      });
      this.opened ??= await this.opening;
      return await use(this.opened);
    } catch (error) {
      this.checkOpen();
      throw error;
    }
  }

  private checkOpen(): void {
    if (this.isClosed) throw new VisorError('CLUSTER_CLOSED', 'The cluster is closed, and its caches with it.');
  }
}

/** Runs the calls that share an id one after another. */
class Turns {
  private readonly last = new Map<string, Promise<void>>();

  take<T>(id: string, run: () => Promise<T>): Promise<T> {
    const result = this.last.get(id)?.then(run) ?? run();
    const leave = (): void => {
      if (this.last.get(id) === done) this.last.delete(id);
    };
    const done = result.then(leave, leave);
    this.last.set(id, done);
    return result;
  }

  async settled(prefix: string): Promise<void> {
    await Promise.all([...this.last].filter(([id]) => id.startsWith(prefix)).map(([, done]) => done));
  }
}

function idOf(name: string, key: string): string {
  return `${name.length}:${name}${key}`;
}
