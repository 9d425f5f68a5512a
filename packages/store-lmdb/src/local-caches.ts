import { createHash, randomUUID } from 'node:crypto';
import { LEASE_MS } from '@taskvisor/base';
import type { CacheEntry, CacheStore } from '@taskvisor/core';
import {
  allEntries,
  countEntries,
  dropEntry,
  dropExpired,
  hasExpired,
  liveEntries,
  putEntry,
  putPlaceholder,
  readHead,
  readKey,
  readValue,
} from './cache-records.js';
import type { Environment } from './environment.js';
import { type Change, hex, type Key, type View } from './view.js';

const SWEEP_STEP = 1000;
const SWEEP_EVERY_MS = 60_000;

interface GroupCommit {
  plans: ((change: Change) => void)[];
  done: Promise<void>;
}

/** Caches in LMDB. Each is a scope of its own, whose revision is its stamp. */
export class LocalCaches implements CacheStore {
  readonly trustMs = 0;
  private readonly batches = new Map<string, GroupCommit>();
  private sweptMs = Number.NEGATIVE_INFINITY;

  constructor(private readonly environment: Environment) {}

  async stamp(cache: string): Promise<string> {
    return String(this.environment.revision(scopeOf(hex(cache))));
  }

  async read(cache: string, key: string, known?: CacheEntry): Promise<CacheEntry | undefined> {
    const [name, id] = [hex(cache), idOf(key)];
    return this.environment.read((view) => {
      const head = readHead(view, name, id);
      if (head === undefined || hasExpired(head)) return undefined;
      const bytes = known?.version === head.write ? known.bytes : readValue(view, name, id);
      return { bytes, version: head.write, expiresMs: (head.expiresMs ?? Infinity) - Date.now() + performance.now() };
    });
  }

  async write(cache: string, key: string, bytes: Uint8Array, ttlMs: number | undefined): Promise<void> {
    const [name, id] = [hex(cache), idOf(key)];
    await this.inGroupCommit(name, id, (change) => putEntry(change, name, id, key, bytes, ttlMs));
    await this.sweepIfDue();
  }

  remove(cache: string, key: string): Promise<void> {
    const [name, id] = [hex(cache), idOf(key)];
    return this.inGroupCommit(name, id, (change) => dropEntry(change, name, id));
  }

  async keys(cache: string): Promise<string[]> {
    const name = hex(cache);
    await this.sweepCache(name);
    await this.dropAbandoned(name);
    return this.environment.read((view) => liveEntries(view, name).map(({ id }) => readKey(view, name, id)));
  }

  async snapshot(cache: string): Promise<Map<string, Uint8Array>> {
    const name = hex(cache);
    return this.environment.read(
      (view) => new Map(liveEntries(view, name).map(({ id }) => [readKey(view, name, id), readValue(view, name, id)])),
    );
  }

  leaseOn(cache: string, key: string): string {
    return `${idOf(JSON.stringify([cache, key]))}.${randomUUID()}`;
  }

  claim(lease: string): Promise<boolean> {
    return this.changeLock(lease, (change, key, holder) => {
      if (holder !== undefined) return holder === lease;
      // Otherwise the locks of creators that died would stay until their keys were asked for again.
      for (const other of change.keys(key.slice(0, -1))) if (!holderOf(change, other)) change.remove(other);
      change.put(key, lockOf(lease));
      return true;
    });
  }

  async renew(leases: string[]): Promise<void> {
    const renewOne = (lease: string) =>
      this.changeLock(lease, (change, key) => {
        // One that ran out while the machine slept is still good if nobody has taken it.
        if (readLock(change, key)?.lease === lease) change.put(key, lockOf(lease));
      });
    await Promise.all(leases.map(renewOne));
  }

  release(lease: string): Promise<void> {
    return this.changeLock(lease, (change, key) => {
      if (readLock(change, key)?.lease === lease) change.remove(key);
    });
  }

  reserve(cache: string, key: string, lease: string): Promise<boolean> {
    const [name, id] = [hex(cache), idOf(key)];
    return this.inGroupCommit(name, id, (change) => {
      const head = readHead(change, name, id);
      if (head && !hasExpired(head)) return false;
      putPlaceholder(change, name, id, lease);
      return true;
    });
  }

  async fill(cache: string, key: string, lease: string, bytes: Uint8Array, ttlMs: number | undefined) {
    const [name, id] = [hex(cache), idOf(key)];
    const isStored = await this.inGroupCommit(name, id, (change) => {
      if (readHead(change, name, id)?.creator !== lease) return false;
      putEntry(change, name, id, key, bytes, ttlMs);
      return true;
    });
    await this.sweepIfDue();
    return isStored;
  }

  unreserve(cache: string, key: string, lease: string): Promise<void> {
    const [name, id] = [hex(cache), idOf(key)];
    return this.inGroupCommit(name, id, (change) => {
      if (readHead(change, name, id)?.creator === lease) dropEntry(change, name, id);
    });
  }

  async list(): Promise<{ name: string; keys: number; bytes: number }[]> {
    await this.sweep();
    for (const name of this.names()) await this.dropAbandoned(name);
    return this.names().flatMap((name) => {
      const entries = this.environment.read((view) => liveEntries(view, name));
      const bytes = entries.reduce((sum, { head }) => sum + head.bytes, 0);
      return entries.length === 0 ? [] : { name: Buffer.from(name, 'hex').toString(), keys: entries.length, bytes };
    });
  }

  async clear(cache: string): Promise<number> {
    const name = hex(cache);
    await this.sweepCache(name);
    return this.environment.change(scopeOf(name), (change) => {
      for (const key of change.keys(['cache', name])) change.remove(key);
      if (change.get(['cache-name', name])) change.remove(['cache-name', name]);
      return countEntries(change, name);
    });
  }

  /** Writes that wait together share one commit, and so one sync of the disk. A thread has one for each key. */
  private async inGroupCommit<T>(name: string, id: string, plan: (change: Change) => T): Promise<T> {
    // An entry that is too new refuses this write alone.
    this.environment.read((view) => readHead(view, name, id));
    let batch = this.batches.get(name);
    if (batch === undefined) {
      const plans: GroupCommit['plans'] = [];
      const leave = (): unknown => this.batches.get(name)?.plans === plans && this.batches.delete(name);
      const done = this.environment.change(scopeOf(name), (change) => {
        leave();
        dropExpired(change, name, SWEEP_STEP + plans.length);
        for (const one of plans) one(change);
      });
      batch = { plans, done: done.finally(leave) };
      this.batches.set(name, batch);
    }
    let result: T | undefined;
    batch.plans.push((change) => {
      result = plan(change);
    });
    await batch.done;
    return result as T;
  }

  private changeLock<T>(lease: string, plan: (change: Change, key: Key, holder: string | undefined) => T): Promise<T> {
    const key = lockKeyOf(lease);
    return this.environment.change(`cache-lock.${key[1]}`, (change) => plan(change, key, holderOf(change, key)));
  }

  /** Removes the placeholders of creators that died. */
  private async dropAbandoned(name: string): Promise<void> {
    const abandoned = (view: View) =>
      allEntries(view, name).filter(
        ({ head: { creator } }) => creator && holderOf(view, lockKeyOf(creator)) !== creator,
      );
    await this.environment.change(scopeOf(name), (change) => {
      for (const { id } of abandoned(change)) dropEntry(change, name, id);
    });
  }

  private async sweepIfDue(): Promise<void> {
    // A sweep that fails is made again a minute later.
    if (performance.now() - this.sweptMs > SWEEP_EVERY_MS) await this.sweep().catch(() => {});
  }

  private async sweep(): Promise<void> {
    this.sweptMs = performance.now();
    for (const name of this.names()) await this.sweepCache(name);
  }

  private async sweepCache(name: string): Promise<void> {
    const step = () => this.environment.change(scopeOf(name), (change) => dropExpired(change, name, SWEEP_STEP));
    while ((await step()) === SWEEP_STEP);
  }

  private names(): string[] {
    return this.environment.read((view) => [...view.keys(['cache-name'])].map((key) => key[1] as string));
  }
}

function lockKeyOf(lease: string): Key {
  // Many shards, each a scope, so that a renewal is not held up by those who claim other keys.
  return ['cache-lock', lease.slice(0, 2), lease.slice(0, lease.indexOf('.'))];
}

function readLock(view: View, key: Key): { lease: string; endsMs: number } | undefined {
  const bytes = view.get(key);
  return bytes && JSON.parse(bytes.toString());
}

function holderOf(view: View, key: Key): string | undefined {
  const lock = readLock(view, key);
  // One that ends further off than any can was taken before the clock was set back.
  return lock && lock.endsMs > Date.now() && lock.endsMs < Date.now() + 2 * LEASE_MS ? lock.lease : undefined;
}

function lockOf(lease: string): Buffer {
  return Buffer.from(JSON.stringify({ lease, endsMs: Date.now() + LEASE_MS }));
}

function scopeOf(name: string): string {
  return `cache.${name}`;
}

/** In UTF-8, all lone surrogates would be alike. */
function idOf(key: string): string {
  return createHash('sha256').update(key, 'utf16le').digest('hex');
}
