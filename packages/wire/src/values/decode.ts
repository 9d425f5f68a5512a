import { asBuffer } from '../bytes.js';
import { checkDocument } from './document-check.js';
import { badValue, CONTENT, checkPrefix, VALUE_HEADER_BYTES } from './format.js';
import { createDecoder } from './msgpack.js';
import { decodePlain } from './plain.js';
import { raise } from './raising.js';

/** Gives back the value that `encode` took. A large Buffer in it may be a view on `bytes`. Throws BAD_VALUE. */
export function decode(bytes: Uint8Array): unknown {
  try {
    const buffer = asBuffer(bytes);
    const plain = decodePlain(buffer);
    if (plain !== undefined) return plain;
    checkPrefix(buffer, CONTENT.value);
    const documentAt = VALUE_HEADER_BYTES + buffer.readUInt32LE(4);
    const hasTags = checkDocument(buffer, documentAt);
    const tree = decoder.decode(buffer.subarray(documentAt));
    // A decoder keeps its last input alive.
    if (buffer.buffer.byteLength > KEPT_INPUT_BYTES) decoder = createDecoder();
    return hasTags ? raise(tree, buffer.subarray(VALUE_HEADER_BYTES, documentAt)) : tree;
  } catch (cause) {
    decoder = createDecoder();
    throw badValue(cause);
  }
}

const KEPT_INPUT_BYTES = 16 * 1024 * 1024;

// Reused by the whole thread, which is safe because decoding is synchronous.
let decoder = createDecoder();
