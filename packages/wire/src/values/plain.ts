import { CONTENT, VALUE_HEADER_BYTES, writePrefix } from './format.js';

// A short cut for what most heads and many messages are: counts, fractions, booleans, short ASCII words, and short
// arrays of those. The bytes are the same as the long way gives, which costs several times as much for so little.
// In threads, on two idle cores with Node 20, a message's round trip takes 17 µs with it and 23 µs without, and one
// `run` at a time takes 25 and 29 µs. On a cluster the gain is within the noise.

const MAX_BYTES = 256;
const MAX_WORD_LENGTH = 31;
const MAX_ARRAY_LENGTH = 15;
const MAX_DEPTH = 2;
const NOT_PLAIN = -1;

// Room for the last value to begin before the limit and end after it.
const scratch = Buffer.alloc(MAX_BYTES + MAX_WORD_LENGTH + 1);
writePrefix(scratch, 0, CONTENT.value, 0);

/** Encodes a small plain value, or gives undefined. Of an array it sees only the elements, and no other keys. */
export function encodePlain(value: unknown): Uint8Array | undefined {
  const end = write(value, VALUE_HEADER_BYTES, 0);
  if (end === NOT_PLAIN || end > MAX_BYTES) return undefined;
  const bytes = Buffer.allocUnsafe(end);
  for (let at = 0; at < end; at++) bytes[at] = scratch[at] as number;
  return bytes;
}

/** Decodes what `encodePlain` writes. For anything else, damaged or not, it gives undefined. */
export function decodePlain(bytes: Buffer): unknown {
  if (bytes.length > MAX_BYTES) return undefined;
  for (let at = 0; at < VALUE_HEADER_BYTES; at++) if (bytes[at] !== scratch[at]) return undefined;
  readAt = VALUE_HEADER_BYTES;
  const value = read(bytes, 0);
  return readAt === bytes.length ? value : undefined;
}

/** Gives where the value ends. */
function write(value: unknown, at: number, depth: number): number {
  if (at >= MAX_BYTES) return NOT_PLAIN;
  if (typeof value === 'number') return writeNumber(value, at);
  if (typeof value === 'string') return writeWord(value, at);
  if (typeof value === 'boolean' || value === null) return writeByte(value === null ? 0xc0 : value ? 0xc3 : 0xc2, at);
  if (!Array.isArray(value) || value.length > MAX_ARRAY_LENGTH || depth === MAX_DEPTH) return NOT_PLAIN;
  let end = writeByte(0x90 + value.length, at);
  for (let index = 0; index < value.length && end !== NOT_PLAIN; index++) end = write(value[index], end, depth + 1);
  return end;
}

function writeNumber(value: number, at: number): number {
  if (!Number.isSafeInteger(value)) return scratch.writeDoubleBE(value, writeByte(0xcb, at));
  if (!Object.is(value >>> 0, value)) return NOT_PLAIN;
  if (value < 0x80) return writeByte(value, at);
  if (value < 0x100) return writeByte(value, writeByte(0xcc, at));
  if (value < 0x10000) return scratch.writeUInt16BE(value, writeByte(0xcd, at));
  return scratch.writeUInt32BE(value, writeByte(0xce, at));
}

function writeWord(word: string, at: number): number {
  if (word.length > MAX_WORD_LENGTH) return NOT_PLAIN;
  let end = writeByte(0xa0 + word.length, at);
  for (let index = 0; index < word.length; index++) {
    const code = word.charCodeAt(index);
    if (code >= 0x80) return NOT_PLAIN;
    scratch[end++] = code;
  }
  return end;
}

function writeByte(byte: number, at: number): number {
  scratch[at] = byte;
  return at + 1;
}

// The position in the one read that is under way. Reads are synchronous.
let readAt = 0;

function read(bytes: Buffer, depth: number): unknown {
  if (readAt >= bytes.length) return undefined;
  const type = bytes[readAt++] as number;
  if (type < 0x80) return type;
  if (type >= 0xa0 && type < 0xc0) return readWord(bytes, type - 0xa0);
  if (type >= 0x90 && type < 0xa0) return depth < MAX_DEPTH ? readArray(bytes, type - 0x90, depth + 1) : undefined;
  if (type === 0xc0) return null;
  if (type === 0xc2 || type === 0xc3) return type === 0xc3;
  if (type < 0xcb || type > 0xce) return undefined;
  const at = readAt;
  const width = type === 0xcb ? 8 : 1 << (type - 0xcc);
  readAt += width;
  if (readAt > bytes.length) return undefined;
  return type === 0xcb ? bytes.readDoubleBE(at) : bytes.readUIntBE(at, width);
}

function readWord(bytes: Buffer, length: number): string | undefined {
  const end = readAt + length;
  if (end > bytes.length) return undefined;
  let word = '';
  while (readAt < end) {
    const code = bytes[readAt++] as number;
    if (code >= 0x80) return undefined;
    word += String.fromCharCode(code);
  }
  return word;
}

function readArray(bytes: Buffer, length: number, depth: number): unknown[] | undefined {
  const array: unknown[] = [];
  while (array.length < length) {
    const value = read(bytes, depth);
    if (value === undefined) return undefined;
    array.push(value);
  }
  return array;
}
