import { Fifo } from './fifo.js';

/** What has happened to an item so far. */
export interface History {
  /** The number of its next or current run, counting only the runs that it was blamed for. */
  readonly attempt: number;
  /** Throws and timeouts, which count against `retries`. */
  readonly failures: number;
  /** Deaths of agents for which it is a suspect. */
  readonly deaths: number;
}

/** Consecutive items with one history. The scheduler never keeps a record for each item. */
export interface Span {
  start: number;
  count: number;
  history: History;
}

export const FRESH: History = { attempt: 1, failures: 0, deaths: 0 };

/** The items of a loop that wait for an agent. */
export class Backlog {
  private spans = new Fifo<Span>();
  private readonly fresh: Span = { start: 0, count: 0, history: FRESH };
  count = 0;

  /** The input has now given this many items in all. */
  extendTo(available: number): void {
    const added = available - this.fresh.start - this.fresh.count;
    this.fresh.count += added;
    this.count += added;
  }

  /** Items that come back go before those that never left. */
  putBack(span: Span): void {
    const last = this.spans.last();
    if (last !== undefined && last.start + last.count === span.start && isSame(last.history, span.history)) {
      last.count += span.count;
    } else {
      this.spans.push(span);
    }
    this.count += span.count;
  }

  /** Takes at least one item, and at most `most`. */
  take(most: number): Span {
    const from = this.spans.first() ?? this.fresh;
    const taken = { start: from.start, count: Math.min(most, from.count), history: from.history };
    from.start += taken.count;
    from.count -= taken.count;
    this.count -= taken.count;
    if (from.count === 0 && from !== this.fresh) this.spans.shift();
    return taken;
  }

  clear(): void {
    this.spans = new Fifo();
    this.fresh.count = 0;
    this.count = 0;
  }
}

function isSame(a: History, b: History): boolean {
  return a.attempt === b.attempt && a.failures === b.failures && a.deaths === b.deaths;
}
