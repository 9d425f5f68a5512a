import { Fifo } from '@taskvisor/scheduler';
import { byIndex } from './for-each.js';
import type { Input } from './input.js';
import { type Failure, type Outcome, type Successes, successAt } from './outcome.js';

type Entry = Successes | Failure;

/** Outcomes that a stream's reader has not taken yet. Each becomes an object only then. */
export class OutcomeBuffer {
  bytes = 0;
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

  add(entry: Entry): void {
    if ('bytes' in entry) this.bytes += entry.bytes;
    if (this.early === undefined) {
      this.ready.push(entry);
      return;
    }
    this.early.set(entry.index, entry);
    for (let next = this.early.get(this.nextIndex); next; next = this.early.get(this.nextIndex)) {
      this.early.delete(this.nextIndex);
      this.ready.push(next);
      this.nextIndex += 'count' in next ? next.count : 1;
    }
  }

  /** The gaps will never be filled. */
  skipGaps(): void {
    for (const entry of [...(this.early?.values() ?? [])].sort(byIndex)) this.ready.push(entry);
    this.early = undefined;
  }

  take(): Outcome | undefined {
    const first = this.ready.first();
    if (first === undefined || 'ok' in first) return this.ready.shift() as Failure | undefined;
    const at = this.takenOfFirst++;
    if (this.takenOfFirst === first.count) {
      this.ready.shift();
      this.takenOfFirst = 0;
      this.bytes -= first.bytes;
    }
    return successAt(first, at, this.input.take(first.index + at));
  }
}
