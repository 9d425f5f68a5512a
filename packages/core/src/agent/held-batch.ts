import { Fifo } from '@taskvisor/base';
import { decodeList, ListWriter } from '@taskvisor/wire';
import type { Task } from '../definitions/task.js';
import { type Batch, type Hello, reportHead, type ToMaster } from '../protocol/messages.js';
import type { DurableState } from '../state/durable-state.js';

/** A loop, as far as one agent has a part in it. */
export class HeldLoop {
  readonly id: number;
  readonly hello: Hello;
  readonly state: DurableState;
  readonly stop: () => void;
  /** Those with items yet to start, in order. */
  readonly batches = new Fifo<HeldBatch>();
  shared: unknown;
  /** Batches that have not had their final report. */
  open = 0;
  running = 0;
  stopped = false;
  /** It has something to remember between batches, so the master will say when it is over. */
  kept = false;
  /** Whether it is in the runner's queue. */
  queued = false;

  constructor(id: number, hello: Hello, state: DurableState, onStop: (loop: HeldLoop) => void) {
    this.id = id;
    this.hello = hello;
    this.state = state;
    this.stop = () => onStop(this);
  }
}

const NO_SPAN = -1;

/** A batch in an agent, with the outcomes that it has not reported yet. */
export class HeldBatch {
  readonly loop: HeldLoop;
  readonly task: Task<unknown, unknown>;
  readonly concurrency: number;
  readonly timeoutMs: number;
  readonly slot: number;
  readonly start: number;
  readonly indexes: number[] | undefined;
  readonly attempt: number;
  readonly watched: boolean;
  /** The position of the next item to start. */
  next = 0;
  running = 0;
  /** No more of its items will start. */
  closed = false;
  workMs = 0;

  private readonly receivedMs = performance.now();
  private content: Uint8Array | unknown[];
  private itemBytes = 0;
  private readonly outcomes = new ListWriter('result');
  private spans: number[] = [];
  /** The position that would go on with the last span, whose count is set only when it ends. */
  private spanEnd = NO_SPAN;
  private failed: number[] = [];

  constructor(loop: HeldLoop, task: Task<unknown, unknown>, head: Batch, body: Uint8Array) {
    this.loop = loop;
    this.task = task;
    this.concurrency = head.concurrency;
    this.timeoutMs = head.timeoutMs;
    this.slot = head.slot;
    this.start = head.start;
    this.indexes = head.indexes;
    this.attempt = head.attempt;
    this.watched = head.watched;
    this.content = body;
  }

  /** They are decoded when their turn comes: bytes wait at no cost to the garbage collector. */
  items(): unknown[] {
    if (Array.isArray(this.content)) return this.content;
    const items = decodeList(this.content);
    this.itemBytes = this.content.length / items.length;
    this.content = items;
    return items;
  }

  get isFinal(): boolean {
    return this.closed && this.running === 0;
  }

  get hasUnreported(): boolean {
    return this.spanEnd !== NO_SPAN;
  }

  get unreportedBytes(): number {
    return this.outcomes.bytes;
  }

  /** Copies the value at once, since a task may go on to change it. Throws if it cannot travel. */
  succeed(position: number, value: unknown): void {
    this.outcomes.add(value);
    if (position !== this.spanEnd) this.startSpan(position);
    this.spanEnd++;
  }

  fail(position: number, error: Error): void {
    this.succeed(position, error);
    this.failed.push(this.outcomes.length - 1);
  }

  takeReport(nowMs: number): [ToMaster, Uint8Array] {
    this.endSpan();
    const { slot, spans, failed, workMs } = this;
    const itemBytes = Math.ceil(this.itemBytes * this.outcomes.length);
    const body = this.outcomes.finish();
    this.spans = [];
    this.failed = [];
    this.workMs = 0;
    const heldMs = nowMs - this.receivedMs;
    const bytes = itemBytes + body.length;
    return [reportHead({ kind: 'report', slot, spans, failed, workMs, bytes, heldMs, final: this.isFinal }), body];
  }

  private startSpan(position: number): void {
    this.endSpan();
    this.spans.push(position);
    this.spanEnd = position;
  }

  private endSpan(): void {
    if (this.spanEnd !== NO_SPAN) this.spans.push(this.spanEnd - (this.spans.at(-1) as number));
    this.spanEnd = NO_SPAN;
  }
}
