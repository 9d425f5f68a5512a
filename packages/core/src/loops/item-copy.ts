import { decode, encode } from '@taskvisor/wire';

// Beyond these, the codec makes the copy. It also finds cycles, and values that are too large.
const MAX_DEPTH = 16;
const MAX_VALUES = 100_000;
const VALUE_BYTES = 8;
const NOT_PLAIN = Symbol('not plain');

/** Copies items as they are now, so that a program may go on to change or refill them. */
export class ItemCopier {
  /** About the size of the last item. */
  bytes = 0;
  private values = 0;

  /** A value that is sent as the item would be now. One that cannot travel is given back, and fails when it is packed. */
  copy(item: unknown): unknown {
    this.bytes = 0;
    this.values = 0;
    try {
      const plain = this.copyPlain(item, 0);
      if (plain !== NOT_PLAIN) return plain;
      const encoded = encode(item, 'item');
      this.bytes = encoded.length;
      return decode(encoded);
    } catch {
      return item;
    }
  }

  /** Many times faster than the codec, for what most items are. */
  private copyPlain(value: unknown, depth: number): unknown {
    this.bytes += typeof value === 'string' ? value.length : VALUE_BYTES;
    if (++this.values > MAX_VALUES) return NOT_PLAIN;
    if (typeof value !== 'object' || value === null) return value;
    if (depth === MAX_DEPTH) return NOT_PLAIN;
    const prototype = Object.getPrototypeOf(value);
    if (prototype === Object.prototype) return this.copyRecord(value as Record<string, unknown>, depth + 1);
    if (prototype === Array.prototype) return this.copyArray(value as unknown[], depth + 1);
    return prototype === Date.prototype ? new Date(value as Date) : NOT_PLAIN;
  }

  private copyRecord(record: Record<string, unknown>, depth: number): unknown {
    const copy: Record<string, unknown> = {};
    for (const key of Object.keys(record)) {
      const field = this.copyPlain(record[key], depth);
      if (field === NOT_PLAIN || key === '__proto__') return NOT_PLAIN;
      copy[key] = field;
    }
    return copy;
  }

  private copyArray(array: unknown[], depth: number): unknown {
    const copy = Object.values(array);
    // It has holes, or keys that are no indexes.
    if (copy.length !== array.length) return NOT_PLAIN;
    for (let index = 0; index < copy.length; index++) {
      copy[index] = index in array ? this.copyPlain(copy[index], depth) : NOT_PLAIN;
      if (copy[index] === NOT_PLAIN) return NOT_PLAIN;
    }
    return copy;
  }
}

/** Notices an iterator that gives one object, or one block of memory, again and again. */
export class ReuseWatch {
  private isReusing = false;
  private last: object | undefined;
  private readonly blocks = new WeakSet<object>();

  see(item: object): void {
    if (this.isReusing) return;
    this.isReusing = item === this.last || this.isKnownBlock(item);
    this.last = item;
    if (Object.getPrototypeOf(item) !== Object.prototype && !Array.isArray(item)) return;
    for (const field of Object.values(item)) if (this.isKnownBlock(field)) this.isReusing = true;
  }

  /** What an outcome shows: the program's own object, unless that has since been refilled with a later item. */
  itemOf(original: unknown, copy: unknown): unknown {
    if (!this.isReusing || original === copy) return original;
    try {
      return Buffer.compare(encode(original, 'item'), encode(copy, 'item')) === 0 ? original : copy;
    } catch {
      return copy;
    }
  }

  private isKnownBlock(value: unknown): boolean {
    if (!ArrayBuffer.isView(value)) return false;
    if (this.blocks.has(value.buffer)) return true;
    this.blocks.add(value.buffer);
    return false;
  }
}
