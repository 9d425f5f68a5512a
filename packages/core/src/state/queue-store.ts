import type { LeaseRenewer } from './lease-renewer.js';

/** An item that has been handed out so often, and has not been acknowledged, moves to the dead ones. */
export const MAX_ATTEMPTS = 5;
export const ID_MEMORY_MS = 3_600_000;

/** Durable queues of bytes. A name is any text of up to 200 bytes. A queue that was never used is an empty one. */
export interface QueueStore extends LeaseRenewer {
  /**
   * Resolves once all are stored, in this order. One whose `id` the queue was sent within `ID_MEMORY_MS` is dropped.
   * A thread has one call under way for each queue.
   */
  append(queue: string, items: { bytes: Uint8Array; id?: string | undefined }[]): Promise<void>;
  /**
   * Leases up to `max` of the oldest free items, and no more once they add up to `maxBytes`. Waits up to `waitMs`,
   * which may be 0 or infinite, for the first. When the signal is aborted it resolves, with any that it had taken.
   */
  take(queue: string, want: Want): Promise<Leased[]>;
  /** Removes them for good. */
  ack(leases: string[]): Promise<void>;
  /** Frees an item in its old place, or after `MAX_ATTEMPTS` moves it to the dead ones with this reason. */
  retry(lease: string, reason?: string): Promise<void>;
  /** Frees items that nobody has seen, in their old places. It does not count as an attempt. */
  release(leases: string[]): Promise<void>;
  /** Oldest first. */
  dead(
    queue: string,
  ): Promise<{ bytes: Uint8Array; id: string | null; attempts: number; reason: string | null; time: Date }[]>;
  /** The newest that are still kept, oldest first. `seq` grows with each item of a queue, and may skip numbers. */
  history(queue: string): Promise<{ event: 'sent' | 'acked' | 'dead'; seq: number; id: string | null; time: Date }[]>;
  /** Those that hold anything, by name. */
  list(): Promise<{ name: string; waiting: number; leased: number; dead: number }[]>;
  /** The oldest that have not been acknowledged, leased or not. It changes nothing. */
  peek(queue: string, max: number): Promise<{ bytes: Uint8Array; id: string | null }[]>;
  /** Removes a queue's items, dead ones too, and gives their number. The queue forgets the ids that it was sent. */
  purge(queue: string): Promise<number>;
}

export interface Want {
  max: number;
  maxBytes: number;
  waitMs: number;
  signal: AbortSignal;
  /** For a stream: its own `newHolder()`. All other takes of a thread have one holder, for the `SuspectRule`. */
  stream?: string | undefined;
}

/** Tells the holders of one queue's items apart. It is no secret. */
export function newHolder(): string {
  return Math.random().toString(36).slice(2, 9).padEnd(7, '0');
}

export interface Leased {
  lease: string;
  bytes: Uint8Array;
  /** From 1. A lease that ran out counts. */
  attempts: number;
}
