import { rename } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { VisorError } from '@taskvisor/base';
import { AwakeTimeout, log } from '@taskvisor/base';
import { isUnreachable } from '../streams/messages.js';
import type { QueueBatch } from './batch.js';
import { Spool } from './spool.js';

/** A batch that the cluster has not confirmed by then goes to the disk. */
const DIRECT_MS = 2000;
const SLOWEST_BYTES_PER_MS = 2000;
const RETRY_MS = 500;
const STALL_MS = 2000;
const SETTLE_MS = 10_000;
const POLL_MS = 10;

type Put = (queue: string, batch: QueueBatch, isRepeat: boolean) => Promise<void>;

/**
 * Where a master's items wait while its cluster is out of reach. Masters that share the folder need no lock: each
 * sends a batch only when all before it are confirmed, and the cluster drops a batch that it has had.
 */
export class Outbox {
  private readonly spool: Spool;
  private isForwarding = false;
  /** How many batches have been forwarded. */
  private progress = 0;
  private failure: VisorError | undefined;
  private readonly closing = new AbortController();

  constructor(
    folder: string,
    private readonly put: Put,
  ) {
    this.spool = new Spool(folder);
    this.forward();
  }

  async send(queue: string, batches: QueueBatch[]): Promise<void> {
    let sent = 0;
    this.forward();
    // Nothing is sent directly while batches wait on disk, since it would overtake them.
    while (!this.isForwarding && sent < batches.length && (await this.sendNow(queue, batches[sent] as QueueBatch)))
      sent++;
    if (sent === batches.length) return;
    await this.spool.write(queue, batches.slice(sent));
    this.forward();
  }

  /** Waits for what is on disk to be forwarded, for as long as that makes progress. */
  async settle(): Promise<void> {
    // Polls are counted, not clock time, so that a master that was busy does not mistake that for a stalled cluster.
    let [seen, seenMs] = [this.progress, 0];
    for (let waitedMs = 0; waitedMs < Math.min(SETTLE_MS, seenMs + STALL_MS); waitedMs += POLL_MS) {
      if (!this.isForwarding || this.failure) return;
      await sleep(POLL_MS);
      if (seen !== this.progress) [seen, seenMs] = [this.progress, waitedMs];
    }
  }

  async close(): Promise<void> {
    if (this.closing.signal.aborted) return;
    await this.settle();
    this.closing.abort();
    if (this.isForwarding) {
      log.warn(`Items for queues wait in ${this.spool.folder}. The next run on this cluster forwards them.`);
    }
  }

  private async sendNow(queue: string, batch: QueueBatch): Promise<boolean> {
    const bytes = batch.items.reduce((sum, { length }) => sum + length, 0);
    const timeout = new AwakeTimeout(DIRECT_MS + bytes / SLOWEST_BYTES_PER_MS);
    try {
      return await Promise.race([this.put(queue, batch, false).then(() => true), timeout.expired.then(() => false)]);
    } catch (error) {
      if (isUnreachable(error)) return false;
      throw error;
    } finally {
      timeout.stop();
    }
  }

  private forward(): void {
    if (this.isForwarding || this.closing.signal.aborted) return;
    try {
      if (this.spool.files().length === 0) return;
    } catch {
      // A folder that cannot be used is reported to the send that needs it.
      return;
    }
    this.isForwarding = true;
    this.failure = undefined;
    void this.forwardAll();
  }

  private async forwardAll(): Promise<void> {
    const { signal } = this.closing;
    while (!signal.aborted) {
      try {
        const files = this.spool.files();
        this.isForwarding = files.length > 0;
        if (!this.isForwarding) return;
        for (const file of files) await this.forwardFile(file);
      } catch (error) {
        const failure = error as VisorError;
        if (!signal.aborted && failure.code !== this.failure?.code) {
          log.warn(`Items for queues wait in ${this.spool.folder}. ${failure.message}`);
        }
        this.failure = failure;
        await sleep(RETRY_MS, undefined, { signal }).catch(() => {});
      }
    }
  }

  private async forwardFile(file: string): Promise<void> {
    const content = await this.spool.read(file).catch(async (error: VisorError) => {
      if (error.code !== 'BAD_STORE') throw error;
      await rename(file, `${file}.damaged`);
      log.error(`${file} is damaged, so its items were not sent. It is kept as ${file}.damaged.`);
    });
    if (!content) return;
    for (const batch of content.batches) {
      this.closing.signal.throwIfAborted();
      await this.put(content.queue, batch, true);
      this.failure = undefined;
      this.progress++;
    }
    await this.spool.remove(file);
  }
}
