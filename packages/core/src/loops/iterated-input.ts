import { AsyncResource } from 'node:async_hooks';
import { type Input, type Packed, packItems } from './input.js';
import { ItemCopier, ReuseWatch } from './item-copy.js';

const PAGE_ITEMS = 1024;
// Reading pauses after this long, so that a slow iterator's first items are not held up by its later ones.
const READ_SLICE_MS = 5;
// What is wanted goes by the size of earlier items. If they grow all of a sudden, this holds the reading back.
const MAX_UNSENT_BYTES = 32 << 20;

/** An item that is an object. The iterator may go on to change the original, so it is the copy that runs. */
class Copied {
  constructor(
    readonly original: unknown,
    readonly copy: unknown,
    readonly bytes: number,
  ) {}
}

/** Items from an iterator, sync or async, which is asked only for as many as are wanted. */
export class IteratedInput implements Input {
  total: number | undefined;
  available = 0;
  ended = false;
  failure: { thrown: unknown } | undefined;

  private readonly iterator: Iterator<unknown> | AsyncIterator<unknown>;
  private readonly isAsync: boolean;
  /** The iterator runs in its caller's async context, whatever event asks for more. */
  private readonly scope = new AsyncResource('TaskvisorInput');
  private readonly copier = new ItemCopier();
  private readonly reuse = new ReuseWatch();
  private readonly pages = new Map<number, { items: unknown[]; left: number }>();
  /** A page lives long enough to reach V8's old space, where it would pile up as garbage. So it is used again. */
  private readonly sparePages: unknown[][] = [];
  private filling: unknown[] = [];
  private goal = 0;
  /** Of the items from `sent` on, roughly. */
  private unsentBytes = 0;
  private sent = 0;
  private pulling = false;
  private notice: NodeJS.Immediate | undefined;

  constructor(items: Iterable<unknown> | AsyncIterable<unknown>, total: number | undefined) {
    const asyncItems = items as AsyncIterable<unknown>;
    this.isAsync = typeof asyncItems[Symbol.asyncIterator] === 'function';
    this.iterator = this.isAsync ? asyncItems[Symbol.asyncIterator]() : (items as Iterable<unknown>)[Symbol.iterator]();
    this.total = total;
  }

  read(wanted: number, room: number, onRead: () => void): void {
    this.goal = this.available + Math.min(wanted, room);
    if (this.pulling || !this.wantsMore()) return;
    void this.scope.runInAsyncScope(this.isAsync ? this.pullAsync : this.pull, this, onRead);
  }

  pack(start: number, count: number): Packed {
    const packed = packItems(this.itemAt, start, count);
    this.markSent(start + packed.count + (packed.refusal ? 1 : 0));
    return packed;
  }

  handOver(index: number): unknown {
    this.markSent(index + 1);
    return this.itemAt(index);
  }

  private markSent(end: number): void {
    for (; this.sent < end; this.sent++) this.unsentBytes -= bytesOf(this.entryAt(this.sent));
  }

  private readonly itemAt = (index: number): unknown => {
    const entry = this.entryAt(index);
    return entry instanceof Copied ? entry.copy : entry;
  };

  private entryAt(index: number): unknown {
    return this.pages.get(Math.floor(index / PAGE_ITEMS))?.items[index % PAGE_ITEMS];
  }

  take(index: number): unknown {
    const number = Math.floor(index / PAGE_ITEMS);
    const page = this.pages.get(number) as { items: unknown[]; left: number };
    const entry = page.items[index % PAGE_ITEMS];
    page.items[index % PAGE_ITEMS] = 0;
    if (--page.left === 0) {
      this.pages.delete(number);
      this.sparePages.push(page.items);
    }
    return entry instanceof Copied ? this.reuse.itemOf(entry.original, entry.copy) : entry;
  }

  close(): void {
    clearImmediate(this.notice);
    if (this.ended) return;
    this.ended = true;
    // The loop has its own ending to tell, and an iterator that waits for its next item may never answer.
    this.scope.runInAsyncScope(async () => this.iterator.return?.()).catch(() => {});
  }

  private pull(onRead: () => void): void {
    const endMs = performance.now() + READ_SLICE_MS;
    try {
      while (this.wantsMore() && this.accept(this.iterator.next() as IteratorResult<unknown>, endMs));
    } catch (thrown) {
      this.end({ thrown });
    }
    if (this.wantsMore()) this.notify(onRead);
  }

  private async pullAsync(onRead: () => void): Promise<void> {
    const endMs = performance.now() + READ_SLICE_MS;
    this.pulling = true;
    try {
      for (let more = true; more && this.wantsMore(); ) {
        const next = await this.iterator.next();
        if (this.ended) return;
        more = this.accept(next, endMs);
        this.notify(onRead);
      }
    } catch (thrown) {
      this.end({ thrown });
      this.notify(onRead);
    } finally {
      this.pulling = false;
    }
  }

  /** False when it is time to pause. */
  private accept(next: IteratorResult<unknown>, endMs: number): boolean {
    if (next.done) {
      this.end(undefined);
      return false;
    }
    const entry = this.entryOf(next.value);
    if (this.available % PAGE_ITEMS === 0) {
      this.filling = this.sparePages.pop() ?? [];
      this.pages.set(this.available / PAGE_ITEMS, { items: this.filling, left: PAGE_ITEMS });
    }
    this.filling[this.available++ % PAGE_ITEMS] = entry;
    this.unsentBytes += bytesOf(entry);
    return performance.now() < endMs;
  }

  private entryOf(item: unknown): unknown {
    if (typeof item !== 'object' || item === null) return item;
    const copy = this.copier.copy(item);
    if (copy !== item) this.reuse.see(item);
    return new Copied(item, copy, this.copier.bytes);
  }

  private end(failure: IteratedInput['failure']): void {
    this.ended = true;
    this.failure = failure;
    this.total = this.available;
  }

  private wantsMore(): boolean {
    return !this.ended && this.available < this.goal && this.unsentBytes < MAX_UNSENT_BYTES;
  }

  private notify(onRead: () => void): void {
    this.notice ??= setImmediate(() => {
      this.notice = undefined;
      onRead();
    });
  }
}

function bytesOf(entry: unknown): number {
  if (typeof entry === 'string') return entry.length;
  return entry instanceof Copied ? entry.bytes : 0;
}
