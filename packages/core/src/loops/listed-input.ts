import { type Input, type Packed, packItems } from './input.js';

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

export function packSingle(item: unknown): Packed {
  const packed = packItems(() => item, 0, 1);
  packed.kept = true;
  return packed;
}

/** The item of one call. It is copied now, so the caller may change it while the call waits for an agent. */
export class SingleInput extends ListedInput {
  private readonly packed: Packed;

  constructor(item: unknown, packed: Packed = packSingle(item)) {
    super(1, () => item);
    this.packed = packed;
  }

  override pack(): Packed {
    return this.packed;
  }
}
