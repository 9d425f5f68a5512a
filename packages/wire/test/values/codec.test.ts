import { runInNewContext } from 'node:vm';
import { VisorError } from '@taskvisor/base';
import { decode, encode, LIMITS } from '@taskvisor/wire';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { anyValue, damage, damaged, picture, seeded, thrownBy } from '../arbitraries.js';

const travel = (value) => decode(encode(value));
const refusal = (value) => thrownBy(() => encode(value, 'item'));
const nest = (depth, core) => Array.from({ length: depth }).reduce((inner) => [inner], core);

describe('a value arrives', () => {
  test('as structuredClone gives it', () => {
    fc.assert(
      fc.property(anyValue, (value) => {
        expect(picture(travel(value))).toEqual(picture(structuredClone(value)));
      }),
      seeded(1000),
    );
  });

  test.each([
    ['a Buffer', Buffer.from('abc')],
    ['a URL', new URL('file:///a?b#c')],
    ['a Map', new Map([[1n, new Set([-0, undefined])]])],
    ['a Float64Array', new Float64Array([1.5, -0])],
    ['undefined', undefined],
    ['-0', -0],
    ['an array with further keys', Object.assign([1, 2], { note: 'x' })],
    ['an array with as many holes as further keys', Object.assign(new Array(2), { 1: 'b', note: 'x' })],
    ['a long text after a byte order mark', `\ufeff${'é'.repeat(1000)}`],
  ])('unchanged, if it is %s', (_name, value) => {
    expect(travel(value)).toStrictEqual(value);
  });

  test('from another realm', () => {
    const source =
      '({ d: new Date(5), m: new Map([[1, [2]]]), s: new Set([3]), r: /x/g, f: new Float32Array(2), n: Object(1) })';
    const value = runInNewContext(source);
    expect(picture(travel(value))).toEqual(picture(structuredClone(value)));
    expect(travel(runInNewContext('new RangeError("far")'))).toBeInstanceOf(RangeError);
  });

  test('without its class, and twice if it was referred to twice', () => {
    const point = new (class Point {
      x = 1;
    })();
    const [first, second] = travel([point, point]);
    expect(first).toStrictEqual({ x: 1 });
    expect(second).not.toBe(first);
  });

  test('as it was when it was encoded', () => {
    const value = { bytes: Buffer.alloc(100_000, 1), list: [1] };
    const bytes = encode(value);
    value.bytes.fill(2);
    value.list.push(2);
    encode('another value');
    const copy = decode(bytes);
    expect([copy.bytes.includes(2), copy.list]).toEqual([false, [1]]);
  });

  test('as a view on the message only if it is a Buffer that fills most of it', () => {
    const bytes = encode({ large: Buffer.alloc(1_000_000), small: Buffer.alloc(20_000) });
    const { large, small } = decode(bytes);
    expect([large.buffer === bytes.buffer, small.buffer === bytes.buffer]).toEqual([true, false]);
    const shared = new Int32Array(new SharedArrayBuffer(400_000)).fill(7).subarray(1);
    const copy = travel(shared);
    expect([copy.byteOffset, copy.buffer.byteLength, copy[0]]).toEqual([0, 399_996, 7]);
    expect(copy.buffer).toBeInstanceOf(ArrayBuffer);
  });
});

describe('a value is refused', () => {
  const loop = { next: {} };
  loop.next.back = loop;
  const unreadable = Object.defineProperty({}, 'secret', { enumerable: true, get: () => JSON.parse('{') });

  test.each([
    [{ user: { save() {} } }, 'item.user.save: it is a function'],
    [[0, { 'a b': Symbol() }], 'item[1]["a b"]: it is a symbol'],
    [new Map([[1, Promise.resolve()]]), 'item.values()[0]: it is of type Promise'],
    [{ seen: new WeakSet() }, 'item.seen: it is of type WeakSet'],
    [{ memory: new SharedArrayBuffer(1) }, 'item.memory: it is of type SharedArrayBuffer'],
    [{ loop }, 'item.loop.next.back: it is a cycle, leading back to item.loop'],
    [{ unreadable }, 'item.unreadable.secret: reading it threw'],
  ])('with its path (%#)', (value, message) => {
    expect(refusal(value)).toMatchObject({ code: 'VALUE_NOT_SENDABLE', message: expect.stringContaining(message) });
  });

  test('past the limit on nesting, and not at it', () => {
    const deepest = nest(LIMITS.nesting, Object(10n ** 100n));
    expect(travel(deepest).flat(Infinity)[0].valueOf()).toBe(10n ** 100n);
    expect(refusal([deepest])).toMatchObject({ code: 'VALUE_TOO_DEEP', message: expect.stringContaining('item[0]') });
  });

  test('past the limit on size, with both figures', () => {
    expect(refusal(Buffer.allocUnsafe(LIMITS.valueBytes + 1))).toMatchObject({
      code: 'VALUE_TOO_LARGE',
      message: expect.stringMatching(/1,073,741,825 bytes.*1,073,741,824 bytes/),
    });
  });

  test('without being expanded, if it is large by repetition', () => {
    const doubled = Array.from({ length: 60 }).reduce((half) => [half, half], 'x'.repeat(60));
    expect(refusal(doubled).code).toBe('VALUE_TOO_LARGE');
    expect(refusal(new Array(1e6).fill('x'.repeat(1e6))).code).toBe('VALUE_TOO_LARGE');
  });
});

describe('decode', () => {
  const withHeader = (document) => Buffer.from([1, 0, 0, 0, 0, 0, 0, 0, ...document]);

  test('gives a value or BAD_VALUE for damaged bytes', () => {
    const inputs = fc.oneof(
      fc.tuple(anyValue, damage).map(([value, how]) => damaged(encode(value), how)),
      damage.map((how) => damaged(encode(Object.assign(new DOMException('m'), { stack: '', cause: [1n] })), how)),
      fc.uint8Array().map(withHeader),
    );
    fc.assert(
      fc.property(inputs, (bytes) => {
        const error = thrownBy(() => decode(bytes));
        return error === undefined || (error instanceof VisorError && error.code === 'BAD_VALUE');
      }),
      seeded(3000),
    );
    expect(travel('still works')).toBe('still works');
  });

  test('does not believe lengths', () => {
    const claims = Array.from({ length: 400 }, () => [0xdd, 0x01, 0xff, 0xff, 0xff]).flat();
    expect(thrownBy(() => decode(withHeader(claims))).code).toBe('BAD_VALUE');
    const hollow = Object.assign(new Array(2 ** 32 - 1), { length: 30_000_000 });
    expect(travel(new Array(1000).fill(hollow)).at(-1).length).toBe(30_000_000);
  });

  test('names a newer format', () => {
    const bytes = encode(1);
    bytes[0] = 2;
    expect(() => decode(bytes)).toThrow(/format version 2.*reads version 1/);
  });
});
