import { NO_BYTES } from '../bytes.js';
import { allocate } from '../spare-memory.js';
import { draftValue, writeDraft } from '../values/encode.js';
import { CONTENT, writePrefix } from '../values/format.js';
import { measureText } from '../values/text.js';
import { Columns } from './columns.js';
import { BULK_NUMBERS, FLAG, LIST_HEADER_BYTES } from './format.js';

// Most writers make one list. Growing new columns for each would cost more than filling them.
const MAX_SPARE_COLUMNS = 4;
const spareColumns: Columns[] = [];
const IS_BIG_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 0;

/** Encodes many values together, much faster than one by one. `decodeList` gives them back. */
export class ListWriter {
  readonly #name: string;
  /** Borrowed from the first `add` until `finish`. */
  #columns: Columns | undefined;
  #length = 0;
  /** The list as it will be sent, so that a large value is copied only once: room for the header, then whole values. */
  #output = NO_BYTES;
  #outputEnd = LIST_HEADER_BYTES;

  /** `name` starts the path in errors, as for `encode`. */
  constructor(name: string) {
    this.#name = name;
  }

  /** How many values were added since the last `finish`. */
  get length(): number {
    return this.#length;
  }

  /** About the size of those values when encoded. */
  get bytes(): number {
    return this.#outputEnd - LIST_HEADER_BYTES + (this.#columns?.bytes ?? 0);
  }

  /** Copies a value into the list. Throws as `encode` does, and then leaves the list as it was. */
  add(value: unknown): void {
    const columns = this.#columns ?? this.#borrowColumns();
    if (typeof value === 'number') columns.addNumber(value);
    else if (!columns.tryAdd(value)) this.#addWhole(value, columns);
    this.#length++;
  }

  /** Gives the encoded list, and starts an empty one. */
  finish(): Uint8Array {
    const columns = this.#columns ?? this.#borrowColumns();
    const layoutBytes = columns.isAllNumbers ? 0 : columns.layoutLength;
    const numberBytes = columns.numberCount * (columns.hasFloats ? 8 : 4);
    const text = columns.text === '' ? undefined : measureText(columns.text);
    const layoutAt = this.#outputEnd;
    const textAt = layoutAt + layoutBytes + numberBytes;
    const end = textAt + (text?.length ?? 0);
    if (end > this.#output.length) this.#resize(end);

    const output = this.#output;
    const flags = (columns.hasFloats ? FLAG.float64 : 0) | (text?.encoding === 'utf16le' ? FLAG.utf16 : 0);
    writePrefix(output, 0, CONTENT.list, flags);
    output.writeUInt32LE(this.#length, 4);
    output.writeUInt32LE(layoutAt - LIST_HEADER_BYTES, 8);
    output.writeUInt32LE(layoutBytes, 12);
    output.writeUInt32LE(numberBytes, 16);
    output.writeUInt32LE(end - textAt, 20);
    for (let index = 0; index < layoutBytes; index++) output[layoutAt + index] = columns.layout[index] as number;
    writeNumbers(columns, output, layoutAt + layoutBytes);
    if (text !== undefined) output.write(text.text, textAt, text.length, text.encoding);

    columns.reset();
    if (spareColumns.length < MAX_SPARE_COLUMNS) spareColumns.push(columns);
    this.#columns = undefined;
    this.#length = 0;
    this.#output = NO_BYTES;
    this.#outputEnd = LIST_HEADER_BYTES;
    return end === output.length ? output : output.subarray(0, end);
  }

  #borrowColumns(): Columns {
    this.#columns = spareColumns.pop() ?? new Columns();
    return this.#columns;
  }

  #addWhole(value: unknown, columns: Columns): void {
    const draft = draftValue(value, this.#name);
    const end = this.#outputEnd + draft.length;
    // Leaves room for the columns, and for as much again as came before this value.
    if (end > this.#output.length) this.#resize(end + this.#outputEnd + columns.bytes + (draft.length >>> 6) + 64);
    writeDraft(draft, this.#output, this.#outputEnd);
    this.#outputEnd = end;
    columns.addWhole(draft.length);
  }

  #resize(sizeBytes: number): void {
    const output = allocate(sizeBytes);
    if (this.#outputEnd > LIST_HEADER_BYTES) output.set(this.#output.subarray(0, this.#outputEnd));
    this.#output = output;
  }
}

/** The list that a `ListWriter` would make of these, in one pass. */
export function encodeIntegers(integers: Int32Array): Uint8Array {
  const output = Buffer.allocUnsafe(LIST_HEADER_BYTES + integers.byteLength).fill(0, 0, LIST_HEADER_BYTES);
  writePrefix(output, 0, CONTENT.list, 0);
  output.writeUInt32LE(integers.length, 4);
  output.writeUInt32LE(integers.byteLength, 16);
  output.set(new Uint8Array(integers.buffer, integers.byteOffset, integers.byteLength), LIST_HEADER_BYTES);
  if (IS_BIG_ENDIAN) output.subarray(LIST_HEADER_BYTES).swap32();
  return output;
}

function writeNumbers({ numbers, numberCount, hasFloats }: Columns, output: Buffer, start: number): void {
  if (numberCount >= BULK_NUMBERS) {
    const view = new DataView(output.buffer, output.byteOffset + start);
    if (hasFloats) for (let i = 0; i < numberCount; i++) view.setFloat64(i * 8, numbers[i] as number, true);
    else for (let i = 0; i < numberCount; i++) view.setInt32(i * 4, numbers[i] as number, true);
    return;
  }
  for (let index = 0; index < numberCount; index++) {
    if (hasFloats) output.writeDoubleLE(numbers[index] as number, start + index * 8);
    else output.writeInt32LE(numbers[index] as number, start + index * 4);
  }
}
