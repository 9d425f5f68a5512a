import { log } from '@taskvisor/base';
import { decode } from '@taskvisor/wire';
import type { Outcome } from '../../definitions/outcome.js';
import { type Leased, newHolder } from '../../state/queue-store.js';
import { briefly, type Queues } from '../../state/queues.js';
import { type Input, type Packed, packItems } from '../input.js';

const MAX_TAKE_ITEMS = 4096;
const MAX_TAKE_BYTES = 8 << 20;
const MAX_HELD_BYTES = 256 << 20;
// A take costs a write to disk, of which the scheduler knows nothing. So quick items are leased for about this long ahead.
const AHEAD_MS = 200;
// Or for the time of several takes, where the store is far or busy. Otherwise slow takes would bring ever smaller ones.
const AHEAD_TAKES = 4;
const MAX_AHEAD_MS = 2000;

type Held = { lease: string; attempts: number; bytes: number; value: unknown };

/** A queue's items as a loop's input. It leases only what will soon be needed, so slow ones are left to others. */
export class QueueInput implements Input {
  readonly total = undefined;
  available = 0;
  ended = false;
  failure: { thrown: unknown } | undefined;

  /** Those whose outcome the stream's reader has not taken, by index. */
  private readonly held = new Map<number, Held>();
  private readonly closing = new AbortController();
  private readonly reports = new Set<Promise<void>>();
  private readonly holder = newHolder();
  private heldBytes = 0;
  private settled = 0;
  /** When the last take was asked for, and `settled` then. */
  private lastTake = { atMs: 0, settled: 0 };
  private takeMs = 0;
  private taking: Promise<void> | undefined;
  private onRead = (): void => {};
  private finishing: Promise<void> | undefined;

  constructor(
    private readonly queues: Queues,
    private readonly name: string,
  ) {}

  read(wanted: number, room: number, onRead: () => void): void {
    const needed = Math.min(wanted, room);
    this.onRead = onRead;
    if (this.taking || this.ended || needed === 0 || this.heldBytes >= MAX_HELD_BYTES) return;
    const atMs = performance.now();
    const lately = this.settled - this.lastTake.settled;
    const aheadMs = Math.min(Math.max(AHEAD_MS, AHEAD_TAKES * this.takeMs), MAX_AHEAD_MS);
    // It grows by steps, so that a few outcomes in quick succession are not taken for the steady rate.
    const ahead = Math.floor(lately * Math.min(aheadMs / Math.max(1, atMs - this.lastTake.atMs), AHEAD_TAKES));
    const max = Math.min(Math.max(needed, ahead - this.held.size), MAX_TAKE_ITEMS);
    this.lastTake = { atMs, settled: this.settled };
    this.taking = this.lease(max).then(() => {
      this.taking = undefined;
      this.takeMs = performance.now() - atMs;
      onRead();
    });
  }

  pack(start: number, count: number): Packed {
    return packItems((index) => this.take(index), start, count);
  }

  take(index: number): unknown {
    return this.held.get(index)?.value;
  }

  close(): void {
    this.ended = true;
    this.closing.abort();
  }

  /** The reader takes this outcome. Its `attempts` then counts those that the queue knew of. */
  settle(outcome: Outcome): void {
    const item = this.held.get(outcome.index);
    if (item === undefined) return;
    const wasFull = this.heldBytes >= MAX_HELD_BYTES;
    this.held.delete(outcome.index);
    this.heldBytes -= item.bytes;
    this.settled++;
    outcome.attempts += item.attempts - 1;
    const { leases } = this.queues;
    this.watch(outcome.ok ? leases.ack(item.lease) : leases.retry(item.lease, outcome.error));
    if (wasFull) this.onRead();
  }

  /** Frees the items whose outcome nobody took, and waits for the store to hear of all. */
  finish(): Promise<void> {
    if (this.finishing === undefined) {
      this.close();
      this.watch(this.queues.leases.release([...this.held.values()].map(({ lease }) => lease)));
      this.held.clear();
      this.finishing = briefly(Promise.allSettled([this.taking, ...this.reports]));
    }
    return this.finishing;
  }

  private async lease(max: number): Promise<void> {
    const want = { max, maxBytes: MAX_TAKE_BYTES, waitMs: Number.POSITIVE_INFINITY, signal: this.closing.signal };
    try {
      const items = await this.queues.take(this.name, { ...want, stream: this.holder });
      if (this.ended) await this.queues.leases.release(items.map(({ lease }) => lease));
      else for (const item of items) this.add(item);
    } catch (thrown) {
      if (!this.ended) this.failure = { thrown };
      this.ended = true;
    }
  }

  private add({ lease, attempts, bytes }: Leased): void {
    try {
      this.held.set(this.available, { lease, attempts, bytes: bytes.length, value: decode(bytes) });
      this.available++;
      this.heldBytes += bytes.length;
    } catch (error) {
      log.warn(`An item of queue "${this.name}" cannot be read: ${(error as Error).message}`);
      this.watch(this.queues.leases.retry(lease, error));
    }
  }

  private watch(report: Promise<void>): void {
    if (this.reports.has(report)) return;
    this.reports.add(report);
    void report
      .catch((error) => log.warn(`Some items of queue "${this.name}" will be handed out again: ${error.message}`))
      .then(() => this.reports.delete(report));
  }
}
