import { randomUUID } from 'node:crypto';
import type { CacheEntry, CacheStore } from '@taskvisor/core';
import { VisorError } from '@taskvisor/wire';
import { subjectKey } from '../control/subjects.js';
import { CacheLocks } from './cache-locks.js';
import { type CacheRecord, CacheRecords, inParallel } from './cache-records.js';
import { takeSnapshot } from './cache-snapshot.js';
import { CallLimit } from './call-limit.js';
import type { Reached } from './cluster-store.js';
import { readMessage, writeMessage } from './messages.js';

const SWEEP_EVERY_MS = 60_000;
const NOTHING = new Uint8Array();

/** Caches in JetStream: one stream for all, with a subject for each key. */
export class ClusterCaches implements CacheStore {
  readonly trustMs = 250;
  private readonly records: CacheRecords;
  private readonly locks: CacheLocks;
  private readonly limit = new CallLimit();
  /** When this thread last noted that a cache has entries that expire. */
  private readonly notedMs = new Map<string, number>();
  private sweptMs = Number.NEGATIVE_INFINITY;
  private makingRoom: Promise<void> | undefined;

  constructor(private readonly reached: Reached) {
    this.records = new CacheRecords(reached);
    this.locks = new CacheLocks(reached.connection);
  }

  async stamp(): Promise<string> {
    return (await this.records.stamp()).stamp;
  }

  async read(cache: string, key: string, known?: CacheEntry): Promise<CacheEntry | undefined> {
    const subject = this.records.subjectOf(cache, key);
    for (let tried: string | undefined; ; ) {
      const record = await this.limit.run(() => this.records.read(subject));
      // The same entry without its chunks again: a power cut took them.
      if (record === undefined || record.write === tried) return undefined;
      const expiresMs = (await this.leftMs(record)) + performance.now();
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
      if (record) await this.delete(record);
    });
  }

  async keys(cache: string): Promise<string[]> {
    const keys: string[] = [];
    await this.scan(cache, async (found) => {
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
    return takeSnapshot(this.reached, this.records, cache);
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
    const { connection, chunks } = this.reached;
    const subject = this.records.subjectOf(cache, key);
    return this.withRoom(cache, undefined, async () => {
      for (;;) {
        const message = await this.records.message(subject);
        const old = message && this.records.parse(subject, message.seq, message.data);
        if (old?.creator === lease) return true;
        if (old && (await this.leftMs(old)) > 0 && (await this.records.open(old))) return false;
        const expect = { lastSubjectSequence: message?.seq ?? 0 };
        if (!(await writeMessage(connection, subject, this.records.placeholder(lease), { expect }))) continue;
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
      if (record?.creator === lease) await this.records.erase(record);
    });
  }

  async list(): Promise<{ name: string; keys: number; bytes: number }[]> {
    const caches = new Map<string, { name: string; keys: number; bytes: number }>();
    await this.scan(undefined, ({ subject, bytes }) => {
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
      if (record && (await this.leftMs(record)) > 0) count++;
      await this.delete(record ?? { subject, seq: message.seq, ref: null });
    });
    return count;
  }

  /** Makes a write, and again after a sweep if the store is full. */
  private async withRoom<T>(cache: string, ttlMs: number | undefined, write: () => Promise<T>): Promise<T> {
    const attempt = () =>
      this.limit.run(async () => {
        if (ttlMs !== undefined) await this.noteExpiring(cache);
        return write();
      });
    const result = await attempt().catch(async (error) => {
      if (!isFull(error)) throw error;
      this.makingRoom ??= this.sweep().finally(() => {
        this.makingRoom = undefined;
      });
      await this.makingRoom;
      return attempt();
    });
    // Nobody waits for it, and one that fails is made again a minute later.
    if (performance.now() - this.sweptMs > SWEEP_EVERY_MS) this.sweepIfDue().catch(() => {});
    return result;
  }

  /** With a `creator`, it replaces only that one's placeholder, and is false if that is gone. */
  private async put(subject: string, key: string, bytes: Uint8Array, ttlMs: number | undefined, creator?: string) {
    const { connection, chunks } = this.reached;
    const { head, data } = await this.records.pack(subject, key, bytes, ttlMs);
    try {
      for (;;) {
        const message = await this.records.message(subject);
        const old = message && this.records.parse(subject, message.seq, message.data);
        if (old?.write === head.write) return true;
        if (creator && old?.creator !== creator) break;
        // Whoever replaces a large value removes its chunks, so writers of those must know just what they replace.
        const expect = creator || head.ref ? { lastSubjectSequence: message?.seq ?? 0 } : {};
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

  /** A deletion is written before it is erased, so that a snapshot under way learns when it happened. */
  private async delete(old: Pick<CacheRecord, 'subject' | 'seq' | 'ref' | 'creator'>): Promise<void> {
    const write = () => writeMessage(this.reached.connection, old.subject, NOTHING, { msgID: randomUUID() });
    const deletion = await write().catch((error) => (isFull(error) ? undefined : Promise.reject(error)));
    await this.records.erase({ seq: (deletion ?? old).seq, ref: old.ref });
    if (deletion || !old.creator) return;
    // A full store took no deletion, so the creator may have replaced its placeholder just before that was erased.
    const created = await this.records.read(old.subject);
    if (created && !created.creator) await this.records.erase(created);
  }

  /** Visits the entries that last, and removes the others, but for the placeholders of living creators. */
  private async scan(cache: string | undefined, visit: (record: CacheRecord) => unknown): Promise<void> {
    await inParallel(await this.records.subjects(cache), async (subject) => {
      const message = await this.records.message(subject);
      if (message === undefined) return;
      const record = this.records.parse(subject, message.seq, message.data);
      if (record?.creator && (await this.locks.isHeld(record.creator))) return;
      if (record && (await this.leftMs(record)) > 0) await visit(record);
      else await this.records.erase(record ?? { seq: message.seq });
    });
  }

  /** NATS 2.9 has no expiry for single messages. Only the caches that have been noted are searched. */
  private async sweep(): Promise<void> {
    const { connection } = this.reached;
    const { subjects, manager } = connection;
    const filter = { subjects_filter: subjects.cacheNote('expiring.*') };
    const { state } = await connection.call(() => manager.streams.info(subjects.ledgerStream, filter));
    for (const note of Object.keys(state.subjects ?? {})) {
      const cache = Buffer.from(note.split('.').at(-1) as string, 'base64url').toString();
      await this.scan(cache, () => {}).catch((error: VisorError) => {
        if (error.code !== 'STORE_TOO_NEW' && error.code !== 'STORE_FAILED') throw error;
      });
    }
  }

  /** One thread of the cluster sweeps each minute. */
  private async sweepIfDue(): Promise<void> {
    const { connection, clock } = this.reached;
    const subject = connection.subjects.cacheNote('swept');
    this.sweptMs = performance.now();
    const last = await readMessage(connection, connection.subjects.ledgerStream, { last_by_subj: subject });
    if (last && Math.abs((await clock.nowMs()) - last.time.getTime()) < SWEEP_EVERY_MS) return;
    const expect = { lastSubjectSequence: last?.seq ?? 0 };
    if (await writeMessage(connection, subject, NOTHING, { expect })) await this.sweep();
  }

  private async noteExpiring(cache: string): Promise<void> {
    if (performance.now() - (this.notedMs.get(cache) ?? -Infinity) < SWEEP_EVERY_MS) return;
    const { connection } = this.reached;
    await writeMessage(connection, connection.subjects.cacheNote(`expiring.${subjectKey(cache)}`), NOTHING);
    this.notedMs.set(cache, performance.now());
  }

  private async leftMs({ expiresMs }: CacheRecord): Promise<number> {
    return expiresMs === null ? Infinity : expiresMs - (await this.reached.clock.nowMs());
  }
}

function isFull(error: unknown): boolean {
  return error instanceof VisorError && error.code === 'STORE_FULL';
}
