import { decodeList, encode, encodeIntegers, ListWriter, recycle } from '@taskvisor/wire';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { anyValue, damage, damaged, picture, seeded, thrownBy } from '../arbitraries.js';

function encodeList(values, writer = new ListWriter('item')) {
  for (const value of values) writer.add(value);
  return writer.finish();
}

const row = fc.record({ id: fc.integer(), name: fc.string(), extra: anyValue }, { requiredKeys: ['id'] });
const anyList = fc.oneof(
  fc.array(fc.integer(), { size: 'medium' }),
  fc.array(fc.oneof(fc.integer(), fc.double()), { size: 'medium' }),
  fc.array(fc.oneof(fc.nat(), fc.date())),
  fc.array(fc.constantFrom('', 'a', '\ud83d', '\ude00', '\ufeff')),
  fc.array(row),
  fc.array(anyValue),
);

test('lists from one writer arrive as structuredClone gives them', () => {
  fc.assert(
    fc.property(fc.array(anyList, { maxLength: 3 }), (lists) => {
      const writer = new ListWriter('item');
      const encoded = lists.map((values) => encodeList(values, writer));
      expect(picture(encoded.map(decodeList))).toEqual(
        picture(lists.map((list) => list.map((v) => structuredClone(v)))),
      );
    }),
    seeded(400),
  );
});

test('a refused value leaves the writer as it was', () => {
  fc.assert(
    fc.property(anyList, row, (values, part) => {
      const writer = new ListWriter('item');
      for (const value of values) {
        const before = [writer.length, writer.bytes];
        expect(() => writer.add({ part, half: 0.5, save() {} })).toThrow('item.save');
        expect([writer.length, writer.bytes]).toEqual(before);
        writer.add(value);
      }
      expect(picture(decodeList(writer.finish()))).toEqual(picture(values.map((value) => structuredClone(value))));
    }),
    seeded(100),
  );
});

test('each value is copied when it is added', () => {
  const writer = new ListWriter('result');
  const counter = { n: 0 };
  const bytes = Buffer.alloc(50_000);
  for (const n of [1, 2, 3]) {
    writer.add(Object.assign(counter, { n }));
    writer.add(bytes.fill(n));
  }
  expect(decodeList(writer.finish()).map((value) => value.n ?? value.at(-1))).toEqual([1, 1, 2, 2, 3, 3]);
});

test('values on both sides of the depth that columns take arrive', () => {
  const values = [15, 16, 17, 18].map((depth) => Array.from({ length: depth }).reduce((inner) => ({ inner }), 1));
  expect(decodeList(encodeList(values))).toEqual(values);
});

test('instances lose their class, but errors and URLs do not', () => {
  class Point {
    x = 1;
  }
  const values = [new RangeError('far'), new URL('file:///a'), new DOMException('late', 'TimeoutError')];
  expect(decodeList(encodeList([new Point(), ...values]))).toStrictEqual([{ x: 1 }, ...values]);
});

test('integers take four bytes each, and keys are sent once', () => {
  const ids = Array.from({ length: 1000 }, (_, id) => id);
  expect(encodeList(ids).length).toBe(24 + 4000);
  const text = Buffer.from(encodeList(ids.map((id) => ({ identifier: id })))).toString('latin1');
  expect(text.match(/identifier/g)).toHaveLength(1);
});

test('a large Buffer is decoded as a view on the list', () => {
  const bytes = encodeList([1, Buffer.alloc(1_000_000), 'after']);
  expect(decodeList(bytes)[1].buffer === bytes.buffer).toBe(true);
});

test('integers encoded in one pass give the bytes that a writer does', () => {
  fc.assert(
    fc.property(fc.int32Array({ size: 'medium' }), (integers) => {
      expect(encodeIntegers(integers)).toEqual(encodeList(integers));
    }),
    seeded(50),
  );
});

test('the memory of a recycled list goes to one later list of about its size', () => {
  const listOf = (megabytes, fill) => encodeList([Buffer.alloc(megabytes << 20, fill)]);
  const first = listOf(5, 1);
  recycle(first);
  const later = [listOf(1, 2), listOf(6, 3), listOf(5, 4), listOf(5, 5)];
  expect(later.map((list) => list.buffer === first.buffer)).toEqual([false, false, true, false]);
  expect(decodeList(later[2])[0].equals(Buffer.alloc(5 << 20, 4))).toBe(true);
});

test('damaged bytes give a list or BAD_VALUE', () => {
  fc.assert(
    fc.property(anyList, damage, (values, how) => {
      const error = thrownBy(() => decodeList(damaged(encodeList(values), how)));
      return error === undefined || error.code === 'BAD_VALUE';
    }),
    seeded(1500),
  );
  expect(() => decodeList(encode([1]))).toThrow('mixed up');
});
