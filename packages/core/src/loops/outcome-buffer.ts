import { Fifo } from '@taskvisor/base';
import { encode } from '@taskvisor/wire';
import { type Failure, type Outcome, type Successes, successAt } from '../definitions/outcome.js';
import { byIndex } from './for-each.js';
import type { Input } from './input.js';

type Entry = Successes | { index: number; count: 1; bytes: number; failure: Failure };

/** Outcomes that a stream's reader has not taken yet. Each becomes an object only then. */
export class OutcomeBuffer {
  bytes = 0;
  /** Of those, the ones that wait only for the reader. */
  readyBytes = 0;
  private readonly input: Input;
  private readonly ready = new Fifo<Entry>();
  /** In an ordered stream: those that wait for an earlier one, by index. */
  private early: Map<number, Entry> | undefined;
  private nextIndex = 0;
  private takenOfFirst = 0;

  constructor(input: Input, ordered: boolean) {
    this.input = input;
    this.early = ordered ? new Map() : undefined;
  }

  add(outcomes: Successes | Failure): void {
    const entry: Entry =
      'count' in outcomes
        ? outcomes
        : { index: outcomes.index, count: 1, bytes: sizeOf(outcomes.error) + sizeOf(outcomes.item), failure: outcomes };
    this.bytes += entry.bytes;
    if (this.early === undefined) {
      this.makeReady(entry);
      return;
    }
    this.early.set(entry.index, entry);
    for (let next = this.early.get(this.nextIndex); next; next = this.early.get(this.nextIndex)) {
      this.early.delete(this.nextIndex);
      this.makeReady(next);
      this.nextIndex += next.count;
    }
  }

  /** The gaps will never be filled. */
  skipGaps(): void {
    for (const entry of [...(this.early?.values() ?? [])].sort(byIndex)) this.makeReady(entry);
    this.early = undefined;
  }

  take(): Outcome | undefined {
    const first = this.ready.first();
    if (first === undefined) return undefined;
    const at = this.takenOfFirst++;
    if (this.takenOfFirst === first.count) {
      this.ready.shift();
      this.takenOfFirst = 0;
      this.bytes -= first.bytes;
      this.readyBytes -= first.bytes;
    }
    return 'failure' in first ? first.failure : successAt(first, at, this.input.take(first.index + at));
  }

  private makeReady(entry: Entry): void {
    this.ready.push(entry);
    this.readyBytes += entry.bytes;
  }
}

/** An item may have failed because it cannot travel, and then has no size. */
function sizeOf(value: unknown): number {
  try {
    return encode(value).length;
  } catch {
    return 0;
  }
}
