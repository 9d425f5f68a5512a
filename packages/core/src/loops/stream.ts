import { abortError, Fifo, VisorError } from '@taskvisor/base';
import type { Failure, Outcome, Successes } from '../definitions/outcome.js';
import type { Input } from './input.js';
import type { Loop, LoopEnding, Sink } from './loop.js';
import type { LoopDriver } from './loop-driver.js';
import type { LoopPlan } from './loop-plan.js';
import { OutcomeBuffer } from './outcome-buffer.js';

// How far the input may be read ahead of the stream's reader.
const MAX_WINDOW_ITEMS = 65_536;
const MAX_BUFFERED_BYTES = 64 << 20;
// A loop that was halted for a full buffer goes on when the reader has brought it down to this.
const RESUME_BYTES = 48 << 20;
// An ordered stream can be full of later outcomes. The items that they wait for then run, about this much at a time.
const GAP_BYTES = 4 << 20;

// With so few items lacking an outcome, batches are done with before V8 moves them to its old space, where their
// buffers would pile up. Only many or distant agents need more.
const OPEN_ITEMS = 16_384;
const OPEN_ITEMS_PER_RUN = 256;
const OPEN_ITEMS_PER_MS = 1000;

const DONE: IteratorReturnResult<undefined> = { done: true, value: undefined };

type Next = IteratorResult<Outcome>;

/** Outcomes as they come. The loop starts at the first `next`, and `return` cancels it. */
export function stream(driver: LoopDriver, prepare: () => [LoopPlan, Input]): AsyncIterableIterator<Outcome> {
  let opened: OpenStream | undefined;
  let isOver = false;
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    next() {
      if (isOver) return Promise.resolve(DONE);
      try {
        opened ??= new OpenStream(driver, ...prepare());
      } catch (error) {
        isOver = true;
        return Promise.reject(error);
      }
      return opened.next();
    },
    return() {
      isOver = true;
      opened?.cancel();
      return Promise.resolve(DONE);
    },
  };
}

class OpenStream implements Sink {
  private readonly driver: LoopDriver;
  private readonly input: Input;
  private readonly signal: AbortSignal | undefined;
  private readonly loop: Loop;
  private readonly readers = new Fifo<(next: Next | Promise<Next>) => void>();
  private buffer: OutcomeBuffer | undefined;
  private ending: LoopEnding | undefined;
  private settled = 0;
  private taken = 0;
  private refillAt = 0;
  /** It starts small, and grows only while the reader has to wait: a slow reader keeps the input unread. */
  private window = 2;
  /** What the scheduler was last told. Items that have been read can still grow into large outcomes. */
  private limit = Number.POSITIVE_INFINITY;
  private atOnce = 1;
  /** Of the latest outcomes. */
  private outcomeBytes = 1;

  constructor(driver: LoopDriver, plan: LoopPlan, input: Input) {
    this.driver = driver;
    this.input = input;
    this.signal = plan.options.signal;
    this.buffer = new OutcomeBuffer(input, plan.options.ordered ?? false);
    this.loop = driver.open({ ...plan, input, sink: this });
  }

  next(): Promise<Next> {
    const next = this.readers.length === 0 ? this.poll() : undefined;
    const answer = next ? Promise.resolve(next) : new Promise<Next>((resolve) => this.readers.push(resolve));
    if (this.limit !== Number.POSITIVE_INFINITY) this.reviewLimit();
    if (this.ending === undefined && (next === undefined || this.taken >= this.refillAt)) this.driver.refill(this.loop);
    return answer;
  }

  cancel(): void {
    this.buffer = undefined;
    this.driver.cancel(this.loop, new VisorError('CANCELLED', 'The stream was left.'));
  }

  room(atOnce: number, roundTripMs: number): number {
    this.atOnce = Math.max(1, atOnce);
    this.window = Math.max(this.window, 2 * atOnce);
    this.refillAt = this.taken + Math.ceil(this.window / 4);
    const open = Math.max(OPEN_ITEMS, OPEN_ITEMS_PER_RUN * atOnce, Math.ceil(OPEN_ITEMS_PER_MS * roundTripMs));
    const end = Math.min(this.taken + this.window, this.settled + open);
    return this.isFull() ? 0 : Math.max(0, end - this.input.available);
  }

  isFull(): boolean {
    return this.buffer === undefined || this.buffer.bytes >= MAX_BUFFERED_BYTES;
  }

  succeeded(successes: Successes): void {
    this.add(successes);
  }

  failed(failure: Failure): void {
    this.add(failure);
  }

  ended(ending: LoopEnding): void {
    this.ending = ending;
    if (ending.kind === 'stopped') this.buffer?.skipGaps();
    this.serveReaders();
  }

  private add(entry: Successes | Failure): void {
    const isWindowFull = this.input.available - this.taken >= this.window;
    if (this.readers.length > 0 && isWindowFull && this.window < MAX_WINDOW_ITEMS) {
      this.window = Math.min(2 * this.window, MAX_WINDOW_ITEMS);
    }
    const count = 'count' in entry ? entry.count : 1;
    this.settled += count;
    if (this.buffer === undefined) return;
    const bytesBefore = this.buffer.bytes;
    this.buffer.add(entry);
    this.outcomeBytes = Math.max((this.buffer.bytes - bytesBefore) / count, this.outcomeBytes * 0.99);
    this.serveReaders();
    this.reviewLimit();
  }

  private reviewLimit(): void {
    const { buffer, loop } = this;
    // A checkpoint gives outcomes while the loop is still being opened.
    if (buffer === undefined || loop === undefined || this.ending) return;
    const isLimited = buffer.bytes >= (this.limit === Number.POSITIVE_INFINITY ? MAX_BUFFERED_BYTES : RESUME_BYTES);
    const gapItems = Math.max(2 * this.atOnce, Math.floor(GAP_BYTES / this.outcomeBytes));
    const limit = !isLimited ? Number.POSITIVE_INFINITY : buffer.readyBytes < GAP_BYTES ? gapItems : 0;
    if (limit === this.limit) return;
    this.limit = limit;
    this.driver.limit(loop, limit);
  }

  private serveReaders(): void {
    while (this.readers.length > 0) {
      const next = this.poll();
      if (next === undefined) return;
      this.readers.shift()?.(next);
    }
  }

  /** The next answer, if there is one now. */
  private poll(): Next | Promise<never> | undefined {
    if (this.buffer === undefined) return DONE;
    if (this.signal?.aborted) return this.fail(abortError(this.signal.reason));
    const value = this.buffer.take();
    if (value !== undefined) {
      this.taken++;
      return { done: false, value };
    }
    if (this.ending === undefined) return undefined;
    if (this.ending.kind === 'failed') return this.fail(this.ending.error);
    this.buffer = undefined;
    return DONE;
  }

  private fail(error: unknown): Promise<never> {
    this.buffer = undefined;
    return Promise.reject(error);
  }
}
