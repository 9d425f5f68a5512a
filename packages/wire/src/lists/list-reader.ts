import { asBuffer } from '../bytes.js';
import { decode } from '../values/decode.js';
import { badValue, CONTENT, check, checkPrefix } from '../values/format.js';
import { BULK_NUMBERS, CODE, FLAG, LIST_HEADER_BYTES, MAX_COLUMN_DEPTH } from './format.js';

/** Gives back the values that a `ListWriter` took. A large Buffer in them may be a view on `bytes`. Throws BAD_VALUE. */
export function decodeList(bytes: Uint8Array): unknown[] {
  try {
    return new ListReader(asBuffer(bytes)).read();
  } catch (cause) {
    throw badValue(cause);
  }
}

class ListReader {
  readonly #bytes: Buffer;
  readonly #hasFloats: boolean;
  readonly #text: string;
  readonly #shapes: string[][] = [];
  readonly #wholeEnd: number;
  readonly #layoutEnd: number;
  readonly #numbersEnd: number;
  #wholeAt = LIST_HEADER_BYTES;
  #layoutAt: number;
  #numberAt: number;
  #textAt = 0;

  constructor(bytes: Buffer) {
    checkPrefix(bytes, CONTENT.list);
    check(bytes.length >= LIST_HEADER_BYTES, 'it is cut short');
    const flags = bytes[2] as number;
    this.#bytes = bytes;
    this.#hasFloats = (flags & FLAG.float64) !== 0;
    this.#wholeEnd = LIST_HEADER_BYTES + bytes.readUInt32LE(8);
    this.#layoutAt = this.#wholeEnd;
    this.#layoutEnd = this.#wholeEnd + bytes.readUInt32LE(12);
    this.#numberAt = this.#layoutEnd;
    this.#numbersEnd = this.#layoutEnd + bytes.readUInt32LE(16);
    check(this.#numbersEnd + bytes.readUInt32LE(20) === bytes.length, 'its length is wrong');
    const hasText = this.#numbersEnd < bytes.length;
    this.#text = hasText ? bytes.toString(flags & FLAG.utf16 ? 'utf16le' : 'utf8', this.#numbersEnd) : '';
  }

  read(): unknown[] {
    const length = this.#bytes.readUInt32LE(4);
    const values = this.#layoutAt === this.#layoutEnd ? this.#numbers(length) : this.#array(length, 0);
    const isAllRead =
      this.#wholeAt === this.#wholeEnd &&
      this.#layoutAt === this.#layoutEnd &&
      this.#numberAt === this.#numbersEnd &&
      this.#textAt === this.#text.length;
    check(isAllRead, 'its columns do not match');
    return values;
  }

  #numbers(length: number): number[] {
    check(length * (this.#hasFloats ? 8 : 4) === this.#numbersEnd - this.#numberAt, 'its columns do not match');
    const values = new Array<number>(length);
    if (length < BULK_NUMBERS) {
      for (let index = 0; index < length; index++) values[index] = this.#number();
      return values;
    }
    const view = new DataView(this.#bytes.buffer, this.#bytes.byteOffset + this.#numberAt);
    if (this.#hasFloats) for (let index = 0; index < length; index++) values[index] = view.getFloat64(index * 8, true);
    else for (let index = 0; index < length; index++) values[index] = view.getInt32(index * 4, true);
    this.#numberAt = this.#numbersEnd;
    return values;
  }

  #array(length: number, depth: number): unknown[] {
    // Grown as it is read, since the length is untrusted.
    const values: unknown[] = [];
    for (let index = 0; index < length; index++) values.push(this.#value(depth));
    return values;
  }

  #value(depth: number): unknown {
    check(depth <= MAX_COLUMN_DEPTH, 'it is nested too deeply');
    switch (this.#byte()) {
      case CODE.number:
        return this.#number();
      case CODE.string:
        return this.#string();
      case CODE.undefined:
        return undefined;
      case CODE.null:
        return null;
      case CODE.false:
        return false;
      case CODE.true:
        return true;
      case CODE.array:
        return this.#array(this.#count(), depth + 1);
      case CODE.newShape:
        return this.#record(this.#newShape(), depth + 1);
      case CODE.knownShape:
        return this.#record(this.#shapes[this.#count()], depth + 1);
      case CODE.whole:
        return this.#whole();
      case CODE.date:
        return new Date(this.#number());
      default:
        throw new Error('it holds an unknown type');
    }
  }

  #number(): number {
    const at = this.#numberAt;
    // Reading into the next column does no harm, and is noticed at the end.
    this.#numberAt += this.#hasFloats ? 8 : 4;
    return this.#hasFloats ? this.#bytes.readDoubleLE(at) : this.#bytes.readInt32LE(at);
  }

  #string(): string {
    const start = this.#textAt;
    this.#textAt += this.#count();
    return this.#text.slice(start, this.#textAt);
  }

  #newShape(): string[] {
    const keys: string[] = [];
    for (let left = this.#count(); left > 0; left--) keys.push(this.#string());
    check(!keys.includes('__proto__'), 'a shape would set a prototype');
    this.#shapes.push(keys);
    return keys;
  }

  #record(keys: string[] | undefined, depth: number): object {
    check(keys !== undefined, 'an object has an unknown shape');
    const record: Record<string, unknown> = {};
    for (const key of keys) record[key] = this.#value(depth);
    return record;
  }

  #whole(): unknown {
    const start = this.#wholeAt;
    this.#wholeAt += this.#count();
    return decode(this.#bytes.subarray(start, this.#wholeAt));
  }

  #count(): number {
    let count = 0;
    for (let shift = 0; shift <= 28; shift += 7) {
      const byte = this.#byte();
      count |= (byte & 0x7f) << shift;
      if (byte < 0x80 && count >= 0) return count;
    }
    throw new Error('a length is too large');
  }

  #byte(): number {
    check(this.#layoutAt < this.#layoutEnd, 'it is cut short');
    return this.#bytes[this.#layoutAt++] as number;
  }
}
