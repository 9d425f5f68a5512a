import { ExtData } from '@msgpack/msgpack';
import { asBuffer } from '../bytes.js';
import { TAG, VALUE_HEADER_BYTES } from './format.js';
import { createDecoder, createEncoder } from './msgpack.js';

// The fields of these tell one from another, and stored checkpoints know them by their fields alone.
const KEYED_BY_FIELDS = new Set<unknown>(['Stats', 'BigIntStats', 'Dirent']);
const MARK = Buffer.from([0xc7, 0, TAG.boxed]);

/** The bytes by which a checkpoint knows an encoded value: the same, less the class of a `Stats` or a `Dirent`. */
export function keyBytes(encoded: Uint8Array): Uint8Array {
  const bytes = asBuffer(encoded);
  const documentAt = VALUE_HEADER_BYTES + bytes.readUInt32LE(4);
  if (!bytes.includes(MARK, documentAt)) return encoded;
  const tree = withoutClasses(createDecoder().decode(bytes.subarray(documentAt)));
  return Buffer.concat([bytes.subarray(0, documentAt), createEncoder().encodeSharedRef(tree)]);
}

function withoutClasses(tree: unknown): unknown {
  if (typeof tree !== 'object' || tree === null || tree instanceof ExtData) return tree;
  if (!Array.isArray(tree)) {
    return Object.fromEntries(Object.entries(tree).map(([key, field]) => [key, withoutClasses(field)]));
  }
  const [mark, fields, type] = tree;
  const isKeyedByFields = mark instanceof ExtData && mark.type === TAG.boxed && KEYED_BY_FIELDS.has(type);
  return isKeyedByFields ? withoutClasses(fields) : tree.map(withoutClasses);
}
