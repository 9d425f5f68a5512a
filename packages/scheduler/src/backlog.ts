import { Fifo } from '@taskvisor/base';

/** What has happened to an item so far. */
export interface History {
  /** The number of its next or current run, counting only the runs that it was blamed for. */
  readonly attempt: number;
  /** Throws and timeouts, which count against `retries`. */
  readonly failures: number;
  /** Deaths of agents for which it is a suspect. */
  readonly deaths: number;
  /** The nodes where it threw or timed out, the latest last. */
  readonly failedOn: readonly string[];
}

/** Consecutive items with one history. The scheduler never keeps a record for each item. */
export interface Span {
  start: number;
  count: number;
  history: History;
}

export const FRESH: History = { attempt: 1, failures: 0, deaths: 0, failedOn: [] };

/** The items of a loop that wait for an agent. */
export class Backlog {
  private returned = new Fifo<Span>();
  /** By the nodes that they failed on, so that those which one node may not take do not hide the others. */
  private retries: Map<string, Fifo<Span>> | undefined;
  private readonly fresh: Span = { start: 0, count: 0, history: FRESH };
  private retryCount = 0;
  count = 0;

  get hasRetries(): boolean {
    return this.retryCount > 0;
  }

  /** The input has now given this many items in all. */
  extendTo(available: number): void {
    const added = available - this.fresh.start - this.fresh.count;
    this.fresh.count += added;
    this.count += added;
  }

  putBack(span: Span): void {
    const { failedOn } = span.history;
    const queue = failedOn.length === 0 ? this.returned : this.retryQueue(failedOn);
    const last = queue.last();
    if (last !== undefined && last.start + last.count === span.start && isSame(last.history, span.history)) {
      last.count += span.count;
    } else {
      queue.push(span);
    }
    this.count += span.count;
    if (failedOn.length > 0) this.retryCount += span.count;
  }

  /** Of the items that have not failed, the next that start before `end`. Those that came back go first. */
  nextUntried(end: number): Span | undefined {
    const { fresh } = this;
    return firstBefore(this.returned, end) ?? (fresh.count > 0 && fresh.start < end ? fresh : undefined);
  }

  nextRetry(end: number, accepts: (failedOn: readonly string[]) => boolean): Span | undefined {
    for (const [key, queue] of this.retries ?? []) {
      const span = firstBefore(queue, end);
      if (span && accepts(span.history.failedOn)) return span;
      if (queue.length === 0) this.retries?.delete(key);
    }
    return undefined;
  }

  lowestIndex(): number {
    let lowest = this.fresh.start;
    for (const queue of [this.returned, ...(this.retries?.values() ?? [])]) {
      for (const { start, count } of queue) if (count > 0 && start < lowest) lowest = start;
    }
    return lowest;
  }

  /** Takes at most `most` items from a span that `nextUntried` or `nextRetry` gave. */
  take(from: Span, most: number): Span {
    const taken = { start: from.start, count: Math.min(most, from.count), history: from.history };
    from.start += taken.count;
    from.count -= taken.count;
    this.count -= taken.count;
    if (from.history.failedOn.length > 0) this.retryCount -= taken.count;
    return taken;
  }

  clear(): void {
    this.returned = new Fifo();
    this.retries = undefined;
    this.fresh.count = 0;
    this.retryCount = 0;
    this.count = 0;
  }

  private retryQueue(failedOn: readonly string[]): Fifo<Span> {
    const key = failedOn.join(' ');
    this.retries ??= new Map();
    const queue = this.retries.get(key) ?? new Fifo();
    this.retries.set(key, queue);
    return queue;
  }
}

/** Spans that were taken whole stay in their queue until they are at its head. */
function firstBefore(queue: Fifo<Span>, end: number): Span | undefined {
  while (queue.first()?.count === 0) queue.shift();
  const first = queue.first();
  if (first === undefined || first.start < end) return first;
  if (end > 0) for (const span of queue) if (span.count > 0 && span.start < end) return span;
  return undefined;
}

function isSame(a: History, b: History): boolean {
  return a.attempt === b.attempt && a.failures === b.failures && a.deaths === b.deaths;
}
