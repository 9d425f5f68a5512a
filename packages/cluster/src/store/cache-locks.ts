import { createHash, randomUUID } from 'node:crypto';
import type { Connection } from '../control/connection.js';
import { deleteMessage, readMessage, writeMessage } from './messages.js';

/** Rights that one thread has at a time. A lock is a message with its lease in it, which NATS removes with age. */
export class CacheLocks {
  constructor(private readonly connection: Connection) {}

  leaseOn(...what: string[]): string {
    return `${createHash('sha256').update(JSON.stringify(what)).digest('hex').slice(0, 32)}.${randomUUID()}`;
  }

  async claim(lease: string): Promise<boolean> {
    const lock = await this.read(lease);
    if (lock) return lock.isOurs;
    return (await this.write(lease, 0)) !== undefined || (await this.read(lease))?.isOurs === true;
  }

  async isHeld(lease: string): Promise<boolean> {
    return (await this.read(lease))?.isOurs === true;
  }

  async renew(lease: string): Promise<void> {
    const lock = await this.read(lease);
    if (lock?.isOurs) await this.write(lease, lock.seq);
  }

  async release(lease: string): Promise<void> {
    const { connection } = this;
    const lock = await this.read(lease);
    if (lock?.isOurs) await deleteMessage(connection, connection.subjects.lockStream, lock.seq);
    // A renewal may have replaced the message meanwhile.
    const renewed = lock?.isOurs ? await this.read(lease) : undefined;
    if (renewed?.isOurs) await deleteMessage(connection, connection.subjects.lockStream, renewed.seq);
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
