import { Fifo, LeanMap, LeanSet, VisorError } from '@taskvisor/base';
import { type Scoreboard, sharedNowMs } from '@taskvisor/process';
import { timeoutError } from '../definitions/loop-errors.js';
import { findDefinition } from '../definitions/registry.js';
import type { Task } from '../definitions/task.js';
import type { Batch, Hello } from '../protocol/messages.js';
import { SpinWait } from '../protocol/spin-wait.js';
import type { DurableState } from '../state/durable-state.js';
import { HeldBatch, HeldLoop } from './held-batch.js';
import { ItemContext } from './item-context.js';
import type { MasterLink } from './master-link.js';
import { type PendingItem, PendingItems } from './pending-items.js';

// After this long, or this much, the agent reports, reads its messages, and gives the next loop a turn.
const SLICE_MS = 5;
const SLICE_BYTES = 1 << 20;
// Reading the clock costs more than a tiny item does, so those are timed in strides. If they turn slow in the middle
// of one, the watchdog's next tick ends it.
const TINY_ITEM_MS = 0.001;
const MAX_STRIDE = 32;

/** Runs the batches that an agent is given, and reports their outcomes as time passes. */
export class LoopRunner {
  private readonly hello: Hello;
  private readonly state: DurableState;
  private readonly scoreboard: Scoreboard;
  private readonly master: MasterLink;
  private readonly pending: PendingItems;
  private readonly loops = new LeanMap<number, HeldLoop>();
  /** Loops that may have an item to start. */
  private readonly queue = new Fifo<HeldLoop>();
  private readonly unreported = new LeanSet<HeldBatch>();
  private readonly spinWait = new SpinWait();
  private lastLoop: HeldLoop | undefined;
  private sliceEndMs = 0;
  private turnDueMs = 0;
  /** Time spent in the synchronous parts of items, in all. */
  private busyMs = 0;
  private paused = false;
  private reportDue = false;

  constructor(hello: Hello, state: DurableState, scoreboard: Scoreboard, master: MasterLink) {
    this.hello = hello;
    this.state = state;
    this.scoreboard = scoreboard;
    this.master = master;
    this.pending = new PendingItems(scoreboard, () => master.post(['stuck']));
  }

  share(id: number, shared: unknown): void {
    Object.assign(this.loop(id), { shared, kept: true });
  }

  addBatch(head: Batch, body: Uint8Array): void {
    this.spinWait.heard();
    this.state.use.cacheNews.hearBatch(head.loop, head.cacheWrites);
    const loop = this.loop(head.loop);
    const batch = new HeldBatch(loop, findDefinition<Task<unknown, unknown>>('task', head.task), head, body);
    this.scoreboard.open({ slot: batch.slot, use: head.use });
    loop.open++;
    loop.batches.push(batch);
    this.enqueue(loop);
    if (this.unreported.size === 0) this.sliceEndMs = performance.now() + SLICE_MS;
    this.work();
  }

  cancel(id: number): void {
    const loop = this.loops.get(id);
    if (loop === undefined) return;
    this.loops.delete(id);
    loop.stopped = true;
    this.enqueue(loop);
    for (const item of this.pending.of(loop)) this.giveUp(item, new VisorError('CANCELLED', 'The loop was cancelled.'));
    this.work();
  }

  /** Cancels every loop, and leaves no timer behind. */
  close(): void {
    this.paused = true;
    for (const { id } of [...this.loops.values()]) this.cancel(id);
    this.pending.close();
  }

  private loop(id: number): HeldLoop {
    let loop = this.loops.get(id);
    if (loop === undefined) {
      loop = new HeldLoop(id, this.hello, this.state, this.stop);
      this.loops.set(id, loop);
    }
    return loop;
  }

  private readonly stop = (loop: HeldLoop): void => {
    if (loop.stopped) return;
    loop.stopped = true;
    loop.kept = true;
    this.master.post(['stop', loop.id]);
  };

  private enqueue(loop: HeldLoop): void {
    if (loop.queued) return;
    loop.queued = true;
    this.queue.push(loop);
  }

  private work(): void {
    while (!this.paused) {
      const loop = this.queue.first();
      if (loop === undefined) break;
      const batch = loop.batches.first();
      if (batch && loop.stopped) {
        this.closeFirst(loop);
      } else if (batch === undefined || loop.running >= batch.concurrency) {
        this.queue.shift();
        loop.queued = false;
      } else if (this.unreported.size > 0 && (loop !== this.lastLoop || batch.watched)) {
        // What starts next may hold the thread for long, or end it.
        this.pause();
      } else if (!this.runItems(batch)) {
        this.queue.push(this.queue.shift() as HeldLoop);
        this.pause();
      }
    }
    this.pending.updateScoreboard();
    if (this.paused || this.unreported.size === 0) return;
    if (this.pending.size === 0) this.pause();
    else this.reportSoon();
  }

  /** Starts items until one is async or the batch is over. False if the slice ended first. */
  private runItems(batch: HeldBatch): boolean {
    const { scoreboard } = this;
    const { loop, slot, timeoutMs } = batch;
    const { run } = batch.task;
    this.lastLoop = loop;
    scoreboard.leave();
    scoreboard.setDeadline(Number.POSITIVE_INFINITY);
    const items = batch.items();
    let nowMs = performance.now();
    let ticks = scoreboard.ticks;
    let stride = 1;
    let untimed = 0;
    let isOver = false;
    let isFull = batch.unreportedBytes >= SLICE_BYTES;
    while (!isOver && !isFull && nowMs < this.sliceEndMs) {
      if (!scoreboard.start(slot)) {
        this.closeFirst(loop);
        isOver = true;
        break;
      }
      const position = batch.next++;
      const item = items[position];
      const context = new ItemContext(batch, position);
      const startedMs = nowMs;
      scoreboard.enter(slot, position);
      if (timeoutMs > 0) scoreboard.setDeadline(sharedNowMs() + timeoutMs);

      let value: unknown;
      let threw = false;
      let promised = false;
      try {
        value = run(item, context);
        promised = typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function';
      } catch (thrown) {
        value = thrown;
        threw = true;
      }
      if (++untimed === stride || promised || ticks !== scoreboard.ticks) {
        nowMs = performance.now();
        this.busyMs += nowMs - startedMs;
        if (!promised) batch.workMs += nowMs - startedMs;
        const areTiny = timeoutMs === 0 && nowMs - startedMs < untimed * TINY_ITEM_MS;
        stride = areTiny ? Math.min(2 * stride, MAX_STRIDE) : 1;
        ticks = scoreboard.ticks;
        untimed = 0;
      }
      if (promised) {
        this.follow(batch, position, context, value as PromiseLike<unknown>, startedMs, nowMs);
      } else {
        this.record(batch, position, threw, value, nowMs - startedMs);
        // A whole batch of numbers is far below the limit.
        if (typeof value !== 'number') isFull = batch.unreportedBytes >= SLICE_BYTES;
      }
      if (batch.next === items.length) this.closeFirst(loop);
      isOver = promised || batch.closed || batch.watched || loop.stopped;
    }
    if (untimed > 0) {
      const restMs = performance.now() - nowMs;
      this.busyMs += restMs;
      batch.workMs += restMs;
    }
    return isOver;
  }

  private closeFirst(loop: HeldLoop): void {
    const batch = loop.batches.shift() as HeldBatch;
    batch.closed = true;
    if (batch.isFinal) this.unreported.add(batch);
  }

  private follow(
    batch: HeldBatch,
    position: number,
    context: ItemContext,
    promise: PromiseLike<unknown>,
    startedMs: number,
    nowMs: number,
  ): void {
    const deadlineMs = Number.POSITIVE_INFINITY;
    const item: PendingItem = {
      batch,
      position,
      context,
      startedMs,
      busyMs: this.busyMs,
      deadlineMs,
      timer: undefined,
    };
    if (batch.timeoutMs > 0) {
      const leftMs = Math.max(0, startedMs + batch.timeoutMs - nowMs);
      item.deadlineMs = sharedNowMs() + leftMs;
      // Timers come before I/O in a turn of the event loop, and the item's answer may already be waiting.
      item.timer = setTimeout(() => setImmediate(() => this.timeOut(item)), leftMs);
    }
    batch.running++;
    batch.loop.running++;
    this.pending.add(item);
    Promise.resolve(promise).then(
      (value) => this.settle(item, false, value),
      (thrown) => this.settle(item, true, thrown),
    );
  }

  private settle(item: PendingItem, threw: boolean, value: unknown): void {
    if (this.pending.remove(item)) {
      const othersMs = this.busyMs - item.busyMs;
      this.record(item.batch, item.position, threw, value, this.finish(item) - othersMs);
    }
    this.work();
  }

  private timeOut(item: PendingItem): void {
    if (!this.pending.has(item)) return;
    this.giveUp(item, timeoutError(item.batch.task.name, item.batch.timeoutMs));
    this.work();
  }

  private giveUp(item: PendingItem, reason: Error): void {
    this.pending.giveUp(item);
    // Before the report, so that the task has heard of it by the time that the master does.
    ItemContext.abort(item.context, reason);
    this.finish(item);
    this.record(item.batch, item.position, true, reason, 0);
  }

  /** Frees an async item's place among those that run at once, and returns how long it took. */
  private finish({ batch, startedMs }: PendingItem): number {
    const elapsedMs = performance.now() - startedMs;
    batch.workMs += elapsedMs / batch.concurrency;
    batch.running--;
    batch.loop.running--;
    this.enqueue(batch.loop);
    return elapsedMs;
  }

  private record(batch: HeldBatch, position: number, threw: boolean, value: unknown, elapsedMs: number): void {
    if (!batch.hasUnreported) this.unreported.add(batch);
    if (batch.timeoutMs > 0 && elapsedMs > batch.timeoutMs) {
      batch.fail(position, timeoutError(batch.task.name, batch.timeoutMs));
      return;
    }
    try {
      if (threw) batch.fail(position, this.master.explain(value));
      else batch.succeed(position, value);
    } catch (refusal) {
      batch.fail(position, this.master.explain(refusal));
    }
  }

  private reportSoon(): void {
    if (this.reportDue) return;
    this.reportDue = true;
    setImmediate(() => {
      this.reportDue = false;
      if (!this.paused && this.unreported.size > 0) this.pause();
    });
  }

  /** Reports, and starts nothing until that is on its way and the event loop has had its turn. */
  private pause(): void {
    this.paused = true;
    const nowMs = performance.now();
    let left = this.unreported.size;
    if (left === 0) this.resumeSoon();
    for (const batch of this.unreported) {
      const [head, body] = batch.takeReport(nowMs);
      if (--left > 0) this.master.post(head, body);
      else this.master.send(head, body).then(this.resumeSoon, ignoreClosedLink);
      if (batch.isFinal && --batch.loop.open === 0 && !batch.loop.kept) this.loops.delete(batch.loop.id);
      this.unreported.delete(batch);
    }
  }

  private readonly resumeSoon = (): void => {
    if (this.loops.size === 0) this.spinWait.expect();
    // With nothing waiting to start, the event loop needs a turn only once in a slice, not after each quick call.
    if (this.queue.length + this.unreported.size === 0 && performance.now() < this.turnDueMs) {
      this.paused = false;
      return;
    }
    setImmediate(() => {
      this.paused = false;
      this.sliceEndMs = performance.now() + SLICE_MS;
      this.turnDueMs = this.sliceEndMs;
      this.work();
    });
  };
}

// Without its master an agent has nothing to do but wait for its end.
function ignoreClosedLink(): void {}
