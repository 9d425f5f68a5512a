import { encodeIntegers, recycle } from '@taskvisor/wire';
import { type Input, type Packed, packItems } from './input.js';
import { ItemCopier } from './item-copy.js';

/** Items that can be had by index at no cost: an array, or a range. */
export class ListedInput implements Input {
  readonly total: number | undefined;
  readonly take: (index: number) => unknown;
  available = 0;

  constructor(length: number, itemAt: (index: number) => unknown) {
    this.total = Number.isFinite(length) ? length : undefined;
    this.take = itemAt;
  }

  get ended(): boolean {
    return this.available === this.total;
  }

  read(wanted: number, room: number): void {
    const left = (this.total ?? Number.POSITIVE_INFINITY) - this.available;
    // Told of the end early, the scheduler can share out the last items evenly.
    this.available += this.total !== undefined && left <= room ? left : Math.min(wanted, room, left);
  }

  pack(start: number, count: number): Packed {
    return packItems(this.take, start, count);
  }

  handOver(index: number): unknown {
    return this.take(index);
  }

  close(): void {}
}

// For fewer, a typed array costs more to make than it saves.
const MIN_INTEGER_ITEMS = 1024;

/** The items of an array as it is now, so that the caller may change it while the loop runs. */
export function arrayInput(items: unknown[]): ListedInput {
  const integers = items.length >= MIN_INTEGER_ITEMS ? asIntegers(items) : undefined;
  if (integers) return new IntegerInput(integers);
  return new ArrayInput(items.slice());
}

// Copying all the objects of a large array before the first one runs would double its memory, and idle the agents.
const MAX_COPIED_ITEMS = 1024;
const MAX_COPIED_BYTES = 8 << 20;

/** Its first objects are copied at once, and the others as they are sent. */
class ArrayInput extends ListedInput {
  private readonly copies: unknown[] = [];

  constructor(items: unknown[]) {
    super(items.length, (index) => items[index]);
    const copier = new ItemCopier();
    const count = Math.min(items.length, MAX_COPIED_ITEMS);
    for (let bytes = 0; this.copies.length < count && bytes < MAX_COPIED_BYTES; bytes += copier.bytes) {
      this.copies.push(copier.copy(items[this.copies.length]));
    }
  }

  override pack(start: number, count: number): Packed {
    return packItems(start < this.copies.length ? (index) => this.handOver(index) : this.take, start, count);
  }

  override handOver(index: number): unknown {
    return index < this.copies.length ? this.copies[index] : this.take(index);
  }
}

/** Ids, indexes and the like take half the memory this way, and are packed without a check of each. */
class IntegerInput extends ListedInput {
  private readonly integers: Int32Array;

  constructor(integers: Int32Array) {
    super(integers.length, (index) => integers[index]);
    this.integers = integers;
  }

  override pack(start: number, count: number): Packed {
    return { body: encodeIntegers(this.integers.subarray(start, start + count)), count };
  }
}

function asIntegers(items: unknown[]): Int32Array | undefined {
  if (!isInt32(items[0])) return undefined;
  const integers = new Int32Array(items.length);
  for (let index = 0; index < integers.length; index++) {
    const item = items[index];
    if (!isInt32(item)) return undefined;
    integers[index] = item;
  }
  return integers;
}

function isInt32(item: unknown): item is number {
  return typeof item === 'number' && Object.is(item | 0, item);
}

export function packSingle(item: unknown): Packed {
  const packed = packItems(() => item, 0, 1);
  packed.kept = true;
  return packed;
}

/** The item of one call. It is copied now, so the caller may change it while the call waits for an agent. */
export class SingleInput extends ListedInput {
  private readonly packed: Packed;
  private readonly isShared: boolean;
  private sends = 0;

  constructor(item: unknown, shared?: Packed) {
    super(1, () => item);
    this.packed = shared ?? packSingle(item);
    this.isShared = shared !== undefined;
  }

  override pack(): Packed {
    this.sends++;
    return this.packed;
  }

  /** The call has its result. If only one agent was sent the item, no link is still reading the copy. */
  answered(): void {
    if (this.sends === 1 && !this.isShared) recycle(this.packed.body);
  }
}
