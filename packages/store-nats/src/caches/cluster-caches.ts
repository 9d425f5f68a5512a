import { randomUUID } from 'node:crypto';
import { VisorError } from '@taskvisor/base';
import type { CacheEntry, CacheStore } from '@taskvisor/core';
import { CallLimit } from '../streams/call-limit.js';
import { writeMessage } from '../streams/messages.js';
import type { StoreConnection } from '../streams/store-connection.js';
import { CacheLocks } from './cache-locks.js';
import { type CacheRecord, CacheRecords, emptyHead, hiddenUntilMs, inParallel, messageOf } from './cache-records.js';
import { takeSnapshot } from './cache-snapshot.js';
import { CacheSweeper } from './cache-sweeper.js';

// NATS 2.9 notes on disk that a message was erased only some time after it has confirmed that.
const ERASE_SETTLES_MS = 120_000;

/** Caches in JetStream: one stream for all, with a subject for each key. */
export class ClusterCaches implements CacheStore {
  readonly trustMs = 250;
  private readonly records: CacheRecords;
  private readonly locks: CacheLocks;
  private readonly sweeper: CacheSweeper;
  private readonly limit = new CallLimit();

  constructor(private readonly backend: StoreConnection) {
    this.records = new CacheRecords(backend);
    this.locks = new CacheLocks(backend.connection, this.records);
    this.sweeper = new CacheSweeper(backend, this.records, this.locks);
  }

  async stamp(): Promise<string> {
    return (await this.records.stamp()).stamp;
  }

  async read(cache: string, key: string, known?: CacheEntry): Promise<CacheEntry | undefined> {
    const subject = this.records.subjectOf(cache, key);
    for (let tried: string | undefined; ; ) {
      const record = await this.limit.run(() => this.locks.watch(() => this.records.read(subject)));
      // The entry has not changed and its chunks are still missing, so they were lost in a power cut.
      if (record === undefined || record.write === tried) return undefined;
      const expiresMs = (await this.records.leftMs(record)) + performance.now();
      if (expiresMs <= performance.now()) return undefined;
      const bytes = known?.version === record.write ? known.bytes : (await this.records.open(record))?.bytes;
      if (bytes) return { bytes, version: record.write, expiresMs };
      tried = record.write;
    }
  }

  async write(cache: string, key: string, bytes: Uint8Array, ttlMs: number | undefined): Promise<void> {
    const subject = this.records.subjectOf(cache, key);
    await this.withRoom(cache, ttlMs, () => this.put(subject, key, bytes, ttlMs));
  }

  async remove(cache: string, key: string): Promise<void> {
    await this.limit.run(async () => {
      const record = await this.records.read(this.records.subjectOf(cache, key));
      if (record) await this.delete(cache, record);
    });
    this.sweeper.startIfDue();
  }

  async keys(cache: string): Promise<string[]> {
    const keys: string[] = [];
    await this.sweeper.scan(cache, async (found) => {
      for (let record: CacheRecord | undefined = found, tried = ''; record && record.write !== tried; ) {
        const key = record.key ?? (await this.records.open(record))?.key;
        if (key !== undefined) return void keys.push(key);
        tried = record.write;
        record = await this.records.read(found.subject);
      }
    });
    return keys;
  }

  snapshot(cache: string): Promise<Map<string, Uint8Array>> {
    return takeSnapshot(this.backend, this.records, cache);
  }

  leaseOn(cache: string, key: string): string {
    return this.locks.leaseOn(cache, key);
  }

  claim(lease: string): Promise<boolean> {
    return this.limit.run(() => this.locks.claim(lease));
  }

  async renew(leases: string[]): Promise<void> {
    await Promise.all(leases.map((lease) => this.locks.renew(lease)));
  }

  release(lease: string): Promise<void> {
    return this.locks.release(lease);
  }

  reserve(cache: string, key: string, lease: string): Promise<boolean> {
    const { connection, chunks } = this.backend;
    const subject = this.records.subjectOf(cache, key);
    return this.withRoom(cache, undefined, async () => {
      for (;;) {
        const message = await this.records.message(subject);
        const old = message && this.records.parse(subject, message.seq, message.data);
        if (old?.creator === lease) return true;
        if (old && (await this.records.leftMs(old)) > 0 && (await this.records.open(old))) return false;
        const expect = { lastSubjectSequence: message?.seq ?? 0 };
        const data = messageOf({ ...emptyHead(), creator: lease, hidesUntilMs: hiddenUntilMs(old) });
        if (!(await writeMessage(connection, subject, data, { expect }))) continue;
        if (old?.ref) await chunks.remove(old.ref).catch(() => {});
        return true;
      }
    });
  }

  fill(cache: string, key: string, lease: string, bytes: Uint8Array, ttlMs: number | undefined): Promise<boolean> {
    return this.withRoom(cache, ttlMs, () => this.put(this.records.subjectOf(cache, key), key, bytes, ttlMs, lease));
  }

  async unreserve(cache: string, key: string, lease: string): Promise<void> {
    await this.limit.run(async () => {
      const record = await this.records.read(this.records.subjectOf(cache, key));
      if (record?.creator !== lease) return;
      // One that hides earlier values stays as a deletion, for a sweep to find.
      await (record.hidesUntilMs ? this.sweeper.note('deleting', cache) : this.records.erase(record));
    });
  }

  async list(): Promise<{ name: string; keys: number; bytes: number }[]> {
    const caches = new Map<string, { name: string; keys: number; bytes: number }>();
    await this.sweeper.scan(undefined, ({ subject, bytes }) => {
      const name = this.records.cacheOf(subject);
      const sum = caches.get(name) ?? { name, keys: 0, bytes: 0 };
      caches.set(name, { name, keys: sum.keys + 1, bytes: sum.bytes + bytes });
    });
    return [...caches.values()].sort((a, b) => Buffer.compare(Buffer.from(a.name), Buffer.from(b.name)));
  }

  async clear(cache: string): Promise<number> {
    let count = 0;
    await inParallel(await this.records.subjects(cache), async (subject) => {
      const message = await this.records.message(subject);
      if (message === undefined) return;
      let record: CacheRecord | undefined;
      try {
        record = this.records.parse(subject, message.seq, message.data);
      } catch {
        // Clearing is the remedy for an entry that cannot be read. A sweep finds its chunks.
        count++;
      }
      if (record && (await this.records.leftMs(record)) > 0) count++;
      await this.delete(cache, record ?? { ...emptyHead(), expiresMs: null, subject, seq: message.seq });
    });
    return count;
  }

  /** Makes a write, and again after a sweep if the store is full. */
  private async withRoom<T>(cache: string, ttlMs: number | undefined, write: () => Promise<T>): Promise<T> {
    const attempt = () =>
      this.limit.run(async () => {
        if (ttlMs !== undefined) await this.sweeper.note('expiring', cache);
        return write();
      });
    const result = await attempt().catch(async (error) => {
      if (!isFull(error)) throw error;
      await this.sweeper.makeRoom();
      return attempt();
    });
    this.sweeper.startIfDue();
    return result;
  }

  /** With a `creator`, it replaces only that one's placeholder, and is false if that is gone. */
  private async put(subject: string, key: string, bytes: Uint8Array, ttlMs: number | undefined, creator?: string) {
    const { connection, chunks } = this.backend;
    const { head, body } = await this.records.pack(subject, key, bytes, ttlMs);
    try {
      for (;;) {
        const message = await this.records.message(subject);
        const old = message && this.records.parse(subject, message.seq, message.data);
        if (old?.write === head.write) return true;
        if (creator && old?.creator !== creator) break;
        // Whoever replaces a large value removes its chunks, so writers of those must know just what they replace.
        // And three servers of NATS 2.9 order a creator's conditional write only against others of its kind.
        const isPlain = !head.ref && old && (await this.records.leftMs(old)) > 0;
        const expect = isPlain ? {} : { lastSubjectSequence: message?.seq ?? 0 };
        const data = messageOf({ ...head, hidesUntilMs: hiddenUntilMs(old) }, body);
        if (!(await writeMessage(connection, subject, data, { msgID: randomUUID(), expect }))) continue;
        if (old?.ref) await chunks.remove(old.ref).catch(() => {});
        return true;
      }
    } catch (error) {
      if (head.ref && isFull(error)) await chunks.remove(head.ref);
      throw error;
    }
    if (head.ref) await chunks.remove(head.ref).catch(() => {});
    return false;
  }

  /** Leaves a deletion, which tells a snapshot under way, and hides the key's values from a NATS that has crashed. */
  private async delete(cache: string, old: Omit<CacheRecord, 'body'>): Promise<void> {
    const { connection, chunks, clock } = this.backend;
    if (old.expiresMs === 0 && !old.creator) return;
    const nowMs = await clock.nowMs();
    // An erased message stays erased after a crash. So a key's only value is erased, and its deletion can soon be
    // swept.
    const isOnly = (old.hidesUntilMs ?? Infinity) <= nowMs + ERASE_SETTLES_MS;
    const hidesUntilMs = Math.min(hiddenUntilMs(old), isOnly ? nowMs + ERASE_SETTLES_MS : Infinity);
    const data = messageOf({ ...emptyHead(), hidesUntilMs });
    const write = () =>
      writeMessage(connection, old.subject, data, { msgID: randomUUID() }).catch((error) =>
        isFull(error) ? undefined : Promise.reject(error),
      );
    await this.sweeper.note('deleting', cache);
    // Once a placeholder is erased, no value can be on its way to replace the deletion.
    if (!isOnly && !old.creator && (await write())) return old.ref ? chunks.remove(old.ref) : undefined;
    await this.records.erase(old);
    if ((await write()) || !old.creator) return;
    // A full store took no deletion, and the creator may have replaced its placeholder just before that was erased.
    const created = await this.records.read(old.subject);
    if (created && !created.creator) await this.records.erase(created);
  }
}

function isFull(error: unknown): boolean {
  return error instanceof VisorError && error.code === 'STORE_FULL';
}
