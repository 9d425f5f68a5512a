import { type Scoreboard, sharedNowMs } from '@taskvisor/process';
import type { HeldBatch, HeldLoop } from './held-batch.js';
import type { ItemContext } from './item-context.js';

// How long an item may go on after its signal was aborted, before its agent asks to be replaced.
const STRAY_GRACE_MS = 1000;
// On a crowded machine an item's timer runs late, and that must not look like an item that holds the thread.
const LATE_TIMER_MS = 800;

/** An item whose promise has not settled. */
export interface PendingItem {
  batch: HeldBatch;
  position: number;
  context: ItemContext;
  startedMs: number;
  /** The runner's count of synchronous time, when this item first let go of the thread. */
  busyMs: number;
  /** By `sharedNowMs`. */
  deadlineMs: number;
  timer: NodeJS.Timeout | undefined;
}

/**
 * The async items of an agent. Between synchronous items it keeps the `Scoreboard` up to date for the watchdog: which item
 * the thread can be in, and by when it must have come back.
 */
export class PendingItems {
  private readonly scoreboard: Scoreboard;
  private readonly onStuck: () => void;
  private readonly items = new Set<PendingItem>();
  /** Items that were given up, but go on; and since when. */
  private readonly strays = new Map<PendingItem, number>();
  private strayTimer: NodeJS.Timeout | undefined;
  private earliestMs = Number.POSITIVE_INFINITY;
  private stuck = false;

  constructor(scoreboard: Scoreboard, onStuck: () => void) {
    this.scoreboard = scoreboard;
    this.onStuck = onStuck;
  }

  get size(): number {
    return this.items.size;
  }

  add(item: PendingItem): void {
    this.items.add(item);
    this.earliestMs = Math.min(this.earliestMs, item.deadlineMs);
  }

  has(item: PendingItem): boolean {
    return this.items.has(item);
  }

  of(loop: HeldLoop): PendingItem[] {
    return loop.running === 0 ? [] : [...this.items].filter((item) => item.batch.loop === loop);
  }

  /** Its promise has settled. False if it had been given up before. */
  remove(item: PendingItem): boolean {
    if (!this.items.delete(item)) {
      this.strays.delete(item);
      return false;
    }
    if (item.timer === undefined) return true;
    clearTimeout(item.timer);
    if (item.deadlineMs === this.earliestMs) {
      this.earliestMs = Number.POSITIVE_INFINITY;
      for (const { deadlineMs } of this.items) this.earliestMs = Math.min(this.earliestMs, deadlineMs);
    }
    return true;
  }

  giveUp(item: PendingItem): void {
    this.remove(item);
    this.strays.set(item, performance.now());
    this.strayTimer ??= setInterval(() => this.checkStrays(), STRAY_GRACE_MS / 4);
  }

  /** Stops watching the items that were given up. */
  close(): void {
    clearInterval(this.strayTimer);
  }

  updateScoreboard(): void {
    const sole = this.items.size === 1 && this.strays.size === 0 ? this.items.values().next().value : undefined;
    if (sole) this.scoreboard.enter(sole.batch.slot, sole.position);
    else this.scoreboard.leave();

    if (this.strays.size === 0 && this.earliestMs === Number.POSITIVE_INFINITY) {
      this.scoreboard.setDeadline(Number.POSITIVE_INFINITY);
      return;
    }
    // A deadline that passed while another item held the thread is for the item's timer to deal with.
    const nowMs = sharedNowMs();
    const straysMs = this.strays.size > 0 ? nowMs + STRAY_GRACE_MS : Number.POSITIVE_INFINITY;
    this.scoreboard.setDeadline(Math.max(nowMs, Math.min(this.earliestMs + LATE_TIMER_MS, straysMs)));
  }

  private checkStrays(): void {
    const [oldestMs] = this.strays.values();
    if (oldestMs === undefined) {
      clearInterval(this.strayTimer);
      this.strayTimer = undefined;
    } else if (!this.stuck && performance.now() - oldestMs >= STRAY_GRACE_MS) {
      this.stuck = true;
      this.onStuck();
    }
    this.updateScoreboard();
  }
}
