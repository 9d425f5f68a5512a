import { createHash, randomUUID } from 'node:crypto';
import type { Connection } from '@taskvisor/control';
import { deleteMessage, readMessage, writeMessage } from '../streams/messages.js';
import type { CacheRecords } from './cache-records.js';

const OUTAGE_MS = 2000;
// A renewal that was lost in the outage is repeated after 5 s, and the next round starts 2 s later.
const GRACE_MS = 8000;

/**
 * The locks that say who may create a key. A lock is a message with its lease in it, which NATS removes with age, also
 * while it elects a leader and takes no renewal. So after an outage, a creator whose placeholder is still there gets
 * time to take its lock again.
 */
export class CacheLocks {
  private outageEndMs = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly connection: Connection,
    private readonly records: CacheRecords,
  ) {}

  /** Makes a lease: the id of the lock, a random id, and the subject of the entry, joined by dots. */
  leaseOn(cache: string, key: string): string {
    const id = createHash('sha256')
      .update(JSON.stringify([cache, key]))
      .digest('hex')
      .slice(0, 32);
    return `${id}.${randomUUID()}.${this.records.subjectOf(cache, key)}`;
  }

  /** Runs `ask`, and records an outage if the answer is slow. */
  async watch<T>(ask: () => Promise<T>): Promise<T> {
    const startMs = performance.now();
    return ask().finally(() => {
      if (performance.now() - startMs > OUTAGE_MS) this.outageEndMs = performance.now();
    });
  }

  async claim(lease: string): Promise<boolean> {
    const lock = await this.watch(() => this.read(lease));
    if (lock) return lock.isOurs;
    if (performance.now() - this.outageEndMs < GRACE_MS && (await this.creatorOf(lease))) return false;
    return (await this.write(lease, 0)) !== undefined || this.isHeld(lease);
  }

  async isHeld(lease: string): Promise<boolean> {
    return (await this.read(lease))?.isOurs === true;
  }

  async renew(lease: string): Promise<void> {
    const lock = await this.read(lease);
    if (lock ? lock.isOurs : (await this.creatorOf(lease)) === lease) await this.write(lease, lock?.seq ?? 0);
  }

  async release(lease: string): Promise<void> {
    const { connection } = this;
    const lock = await this.read(lease);
    if (lock?.isOurs) await deleteMessage(connection, connection.subjects.lockStream, lock.seq);
    // A renewal may have replaced the message meanwhile.
    const renewed = lock?.isOurs ? await this.read(lease) : undefined;
    if (renewed?.isOurs) await deleteMessage(connection, connection.subjects.lockStream, renewed.seq);
  }

  /** The lease in the placeholder of that lease's key. */
  private async creatorOf(lease: string): Promise<string | undefined> {
    return (await this.records.read(lease.split('.').slice(2).join('.')))?.creator;
  }

  private async read(lease: string): Promise<{ seq: number; isOurs: boolean } | undefined> {
    const { connection } = this;
    const lock = await readMessage(connection, connection.subjects.lockStream, { last_by_subj: this.subjectOf(lease) });
    return lock && { seq: lock.seq, isOurs: lock.string() === lease };
  }

  private write(lease: string, lastSubjectSequence: number) {
    return writeMessage(this.connection, this.subjectOf(lease), Buffer.from(lease), {
      expect: { lastSubjectSequence },
    });
  }

  private subjectOf(lease: string): string {
    return this.connection.subjects.lock(lease.slice(0, lease.indexOf('.')));
  }
}
