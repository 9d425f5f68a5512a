import fc from 'fast-check';
import { expect, test } from 'vitest';
import { draftValue, writeDraft } from '../../src/values/encode.js';
import { decodePlain, encodePlain } from '../../src/values/plain.js';
import { seeded } from '../arbitraries.js';

const EDGES = [
  0,
  -0,
  -1,
  127,
  128,
  255,
  256,
  65_535,
  65_536,
  2 ** 32 - 1,
  2 ** 32,
  'é',
  'x'.repeat(31),
  'x'.repeat(32),
];
const leaf = fc.oneof(fc.constantFrom(...EDGES, null, undefined), fc.nat(), fc.double(), fc.string(), fc.boolean());
const heads = fc.oneof(leaf, fc.array(fc.oneof(leaf, fc.array(leaf)), { maxLength: 17 }));

test('the short cut writes the same bytes as the long way, and reads them only if they are whole', () => {
  let taken = 0;
  fc.assert(
    fc.property(heads, (value) => {
      const bytes = encodePlain(value) as Buffer;
      if (bytes === undefined) return;
      taken++;
      const draft = draftValue(value, 'value');
      const long = Buffer.alloc(draft.length);
      writeDraft(draft, long, 0);
      expect(bytes.toString('hex')).toBe(long.toString('hex'));
      expect(decodePlain(bytes)).toEqual(value);
      expect(decodePlain(bytes.subarray(0, -1))).toBeUndefined();
      expect(decodePlain(Buffer.concat([bytes, Buffer.alloc(1)]))).toBeUndefined();
    }),
    seeded(1000),
  );
  expect(taken).toBeGreaterThan(300);
});
