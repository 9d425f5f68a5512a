import { closeSync, fdatasync, fdatasyncSync, fstatSync, ftruncateSync, statSync } from 'node:fs';
import { log } from '@taskvisor/base';
import { readAt, writeAt } from './file-io.js';
import { identityOf, type LockedFile, openLocked } from './file-lock.js';
import {
  bodyBytesOf,
  FIRST_LINE,
  HEAD_BYTES,
  holdsHead,
  isIntact,
  RECORD_START_BYTES,
  VERSION,
  versionOf,
} from './format.js';
import {
  checkpointInUse,
  cutCheckpoint,
  damagedCheckpoint,
  explainFileError,
  newerCheckpoint,
  notACheckpoint,
} from './refusals.js';

const SYNC_MS = 1000;
const SEARCH_BYTES = 64 << 10;

/** A checkpoint's file: checksummed records, only ever added at the end. */
export class RecordFile {
  readonly path: string;
  readonly identity: string;
  private readonly locked: LockedFile;
  private size = 0;
  private scanned = FIRST_LINE.length;
  private syncTimer: NodeJS.Timeout | undefined;
  private syncing = 0;
  private syncError: Error | undefined;
  private isClosed = false;
  private isGone = false;

  constructor(path: string) {
    this.path = path;
    this.locked = openLocked(path);
    this.identity = this.locked.identity;
    try {
      this.size = fstatSync(this.locked.fd).size;
      if (this.size === 0) this.append(FIRST_LINE);
      const version = versionOf(this.bytesAt(0, 64));
      if (version === undefined) throw notACheckpoint(path);
      if (version > VERSION) throw newerCheckpoint(path, version);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** False if something else has written to it, or cut it. */
  get isAsLeft(): boolean {
    return fstatSync(this.locked.fd).size === this.size;
  }

  /** Visits the records that no earlier scan has, and cuts off a torn tail. */
  scan(visit: (offset: number, body: Buffer) => void): void {
    while (this.scanned < this.size) {
      const { body, end } = this.recordAt(this.scanned);
      if (body === undefined) {
        // A power cut can leave zeros or stale bytes in any part of the last write.
        if (this.hasRecordFrom(end)) throw damagedCheckpoint(this.path, this.scanned);
        log.warn(
          `The checkpoint ${this.path} ends in an incomplete or damaged record. ` +
            `It is cut from ${this.size} to ${this.scanned} bytes, and the items of that part will run again.`,
        );
        ftruncateSync(this.locked.fd, this.scanned);
        this.size = this.scanned;
        return;
      }
      visit(this.scanned, body);
      this.scanned = end;
    }
  }

  read(offset: number): Buffer {
    const { body } = this.recordAt(offset);
    if (body === undefined) throw damagedCheckpoint(this.path, offset);
    return body;
  }

  /** The kernel has the bytes when this returns, so they outlive the process whatever it does next. */
  append(bytes: Buffer): void {
    const { fd } = this.locked;
    if (this.syncError) throw explainFileError(this.path, this.syncError);
    // The lock does not reach a run in another container, or on another machine.
    if (!this.isAsLeft) throw fstatSync(fd).size < this.size ? cutCheckpoint(this.path) : checkpointInUse(this.path);
    try {
      writeAt(fd, this.size, bytes);
    } catch (error) {
      try {
        ftruncateSync(fd, this.size);
      } catch {
        // The next run drops the torn tail.
      }
      throw explainFileError(this.path, error);
    }
    this.size += bytes.length;
    if (this.syncTimer !== undefined) return;
    this.syncTimer = setTimeout(() => this.sync(), SYNC_MS).unref();
    this.warnIfGone();
  }

  /** Warns once if the path no longer leads here. Between loops that is no mistake: it is how to start again. */
  warnIfGone(): void {
    if (this.isGone || this.isAtPath()) return;
    this.isGone = true;
    log.warn(
      `The checkpoint ${this.path} was deleted, moved or replaced while a loop was using it. ` +
        "The loop goes on, but a rerun will not find this loop's results there.",
    );
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    clearTimeout(this.syncTimer);
    try {
      if (this.syncTimer || this.syncing > 0) fdatasyncSync(this.locked.fd);
    } catch (error) {
      this.syncError = error as Error;
    }
    if (this.syncError) log.warn(explainFileError(this.path, this.syncError).message);
    this.locked.unlock();
    if (this.syncing === 0) closeSync(this.locked.fd);
  }

  private isAtPath(): boolean {
    try {
      return identityOf(statSync(this.path, { bigint: true })) === this.identity;
    } catch {
      return false;
    }
  }

  private sync(): void {
    // On a slow disk, syncs must not pile up and take all of Node's thread pool.
    if (this.syncing > 0) {
      this.syncTimer?.refresh();
      return;
    }
    this.syncTimer = undefined;
    this.syncing++;
    fdatasync(this.locked.fd, (error) => {
      this.syncing--;
      this.syncError ??= error ?? undefined;
      if (this.isClosed) closeSync(this.locked.fd);
    });
  }

  /** Without a body if it is not intact. `end` is then as far as it is known to reach. */
  private recordAt(offset: number): { body?: Buffer; end: number } {
    const head = this.bytesAt(offset, HEAD_BYTES);
    const bodyBytes = head.length === HEAD_BYTES ? bodyBytesOf(head) : undefined;
    const end = offset + HEAD_BYTES + (bodyBytes ?? 0);
    if (bodyBytes === undefined || end > this.size) return { end };
    const body = this.bytesAt(offset + HEAD_BYTES, bodyBytes);
    return isIntact(head, body) ? { body, end } : { end };
  }

  private hasRecordFrom(offset: number): boolean {
    for (let at = offset; at < this.size; at += SEARCH_BYTES) {
      if (holdsHead(this.bytesAt(at, SEARCH_BYTES + RECORD_START_BYTES))) return true;
    }
    return false;
  }

  private bytesAt(offset: number, most: number): Buffer {
    return readAt(this.locked.fd, offset, most);
  }
}
