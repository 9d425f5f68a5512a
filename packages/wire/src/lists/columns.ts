import { builtInOf, nameOfFieldless } from '../values/built-ins.js';
import { isDenseArray } from '../values/dense-array.js';
import { CODE, MAX_COLUMN_DEPTH } from './format.js';

interface Shape {
  index: number;
  keys: string[];
}

// Larger values are written whole, which is where the limit on size is enforced.
const MAX_VALUE_BYTES = 1024 * 1024;
// Joining a longer string would only copy it once more.
const MAX_STRING_LENGTH = 16 * 1024;
// Far below the longest string that V8 can make.
const MAX_TEXT_LENGTH = 64 * 1024 * 1024;
const SHAPES_PER_FIRST_KEY = 8;
// V8 makes typed arrays of up to 64 bytes on its heap, many times faster than larger ones.
const FIRST_COLUMN_BYTES = 64;
const KEPT_COLUMN_BYTES = 256 * 1024;

/** Plain data, taken apart by type: all its numbers, all its text, and the layout that puts them together again. */
export class Columns {
  layout = new Uint8Array(FIRST_COLUMN_BYTES);
  layoutLength = 0;
  numbers = new Float64Array(FIRST_COLUMN_BYTES / 8);
  numberCount = 0;
  /** Whether some number does not fit an int32. */
  hasFloats = false;
  text = '';
  readonly #shapesByFirstKey = new Map<string | undefined, Shape[]>();
  #shapeCount = 0;
  #hasDates = false;
  #maxBytes = 0;

  /** About the size of the columns when written. */
  get bytes(): number {
    return this.layoutLength + this.numberCount * (this.hasFloats ? 8 : 4) + this.text.length;
  }

  /** Whether the layout says nothing but "a number" for each number, and so need not be sent. */
  get isAllNumbers(): boolean {
    return this.numberCount === this.layoutLength && !this.#hasDates;
  }

  addNumber(value: number, code: number = CODE.number): void {
    // Kept short, so that V8 inlines it into the loops that call it.
    if (this.numberCount === this.numbers.length || this.layoutLength === this.layout.length) this.#grow();
    this.numbers[this.numberCount++] = value;
    this.layout[this.layoutLength++] = code;
    if (!Object.is(value | 0, value)) this.hasFloats = true;
  }

  /** Adds a value if all of it is small plain data. If not, changes nothing and returns false. */
  tryAdd(value: unknown): boolean {
    const { layoutLength, numberCount, hasFloats, text } = this;
    const shapeCount = this.#shapeCount;
    this.#maxBytes = this.bytes + MAX_VALUE_BYTES;
    try {
      if (this.#value(value, 0)) return true;
    } catch {
      // A getter threw. Writing the value whole will say which.
    }
    this.layoutLength = layoutLength;
    this.numberCount = numberCount;
    this.hasFloats = hasFloats;
    this.text = text;
    if (this.#shapeCount !== shapeCount) this.#shapesByFirstKey.clear();
    this.#shapeCount = shapeCount;
    return false;
  }

  /** Notes that the next value lies in the column of whole values. */
  addWhole(sizeBytes: number): void {
    this.#byte(CODE.whole);
    this.#count(sizeBytes);
  }

  reset(): void {
    if (this.layout.byteLength > KEPT_COLUMN_BYTES) this.layout = new Uint8Array(FIRST_COLUMN_BYTES);
    if (this.numbers.byteLength > KEPT_COLUMN_BYTES) this.numbers = new Float64Array(FIRST_COLUMN_BYTES / 8);
    this.layoutLength = 0;
    this.numberCount = 0;
    this.hasFloats = false;
    this.#hasDates = false;
    this.text = '';
    if (this.#shapeCount > 0) this.#shapesByFirstKey.clear();
    this.#shapeCount = 0;
  }

  #value(value: unknown, depth: number): boolean {
    if (typeof value === 'number') this.addNumber(value);
    else if (typeof value === 'string') {
      this.#byte(CODE.string);
      return this.#string(value);
    } else if (typeof value === 'boolean') this.#byte(value ? CODE.true : CODE.false);
    else if (value === undefined) this.#byte(CODE.undefined);
    else if (value === null) this.#byte(CODE.null);
    else if (typeof value !== 'object' || depth >= MAX_COLUMN_DEPTH || this.bytes > this.#maxBytes) return false;
    else return Array.isArray(value) ? this.#array(value, depth + 1) : this.#object(value, depth + 1);
    return true;
  }

  #string(value: string): boolean {
    if (value.length > MAX_STRING_LENGTH || this.text.length > MAX_TEXT_LENGTH) return false;
    this.#count(value.length);
    this.text += value;
    return true;
  }

  #array(array: unknown[], depth: number): boolean {
    const length = array.length;
    if (length > MAX_VALUE_BYTES || !isDenseArray(array)) return false;
    this.#byte(CODE.array);
    this.#count(length);
    for (let index = 0; index < length; index++) {
      if (!this.#value(array[index], depth)) return false;
    }
    return true;
  }

  #object(value: object, depth: number): boolean {
    const prototype = Object.getPrototypeOf(value);
    if (prototype === Object.prototype) return this.#record(value, depth);
    if (prototype === Date.prototype) {
      this.addNumber(Date.prototype.getTime.call(value), CODE.date);
      this.#hasDates = true;
      return true;
    }
    if (ArrayBuffer.isView(value)) return false;
    const isInstance = Object.prototype.toString.call(value) === '[object Object]' && !(value instanceof Error);
    return isInstance && builtInOf(prototype) === undefined && this.#record(value, depth);
  }

  #record(record: object, depth: number): boolean {
    const keys = Object.keys(record);
    if (keys.length === 0 && nameOfFieldless(record) !== undefined) return false;
    if (!this.#shape(keys)) return false;
    for (const key of keys) {
      if (!this.#value((record as Record<string, unknown>)[key], depth)) return false;
    }
    return true;
  }

  #shape(keys: string[]): boolean {
    const shapes = this.#shapesByFirstKey.get(keys[0]) ?? [];
    for (const shape of shapes) {
      if (!areSameKeys(shape.keys, keys)) continue;
      this.#byte(CODE.knownShape);
      this.#count(shape.index);
      return true;
    }
    this.#byte(CODE.newShape);
    this.#count(keys.length);
    for (const key of keys) {
      if (key === '__proto__' || !this.#string(key)) return false;
    }
    if (shapes.push({ index: this.#shapeCount++, keys }) > SHAPES_PER_FIRST_KEY) shapes.shift();
    this.#shapesByFirstKey.set(keys[0], shapes);
    return true;
  }

  /** Seven bits to a byte, the lowest first. */
  #count(count: number): void {
    let rest = count;
    for (; rest >= 0x80; rest >>>= 7) this.#byte((rest & 0x7f) | 0x80);
    this.#byte(rest);
  }

  #byte(byte: number): void {
    if (this.layoutLength === this.layout.length) this.#grow();
    this.layout[this.layoutLength++] = byte;
  }

  #grow(): void {
    if (this.layoutLength === this.layout.length) {
      const layout = new Uint8Array(this.layoutLength * 4);
      layout.set(this.layout);
      this.layout = layout;
    }
    if (this.numberCount === this.numbers.length) {
      const numbers = new Float64Array(this.numberCount * 4);
      numbers.set(this.numbers);
      this.numbers = numbers;
    }
  }
}

function areSameKeys(left: string[], right: string[]): boolean {
  if (left.length !== right.length) return false;
  for (let index = 1; index < left.length; index++) {
    if (left[index] !== right[index]) return false;
  }
  return true;
}
