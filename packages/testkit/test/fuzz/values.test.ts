import { ExtData, encode as pack } from '@msgpack/msgpack';
import { decode, decodeList, encode, ListWriter } from '@taskvisor/wire';
import fc from 'fast-check';
import { expect } from 'vitest';
import { anyValue } from '../../../wire/test/arbitraries.js';
import { codeOf, edgeNumber, fuzz, mutated } from './fuzz.js';

const OUTCOMES = ['read', 'BAD_VALUE'];
const BUILT_INS = [Object.prototype, Array.prototype, Error.prototype];
const builtInKeys = () => BUILT_INS.flatMap((prototype) => Reflect.ownKeys(prototype)).length;
const KEYS_AT_START = builtInKeys();

const anyError = anyValue.map((cause) => new RangeError('no room', { cause }));
const values = fc.oneof({ arbitrary: anyValue, weight: 5 }, anyError);

fuzz('values', mutated(values.map((value) => encode(value))), OUTCOMES, (bytes) => outcomeOf(decode, bytes));

// Damage seldom leaves a sound document, so these are sound ones in which any tag has any arguments.
const word = fc.constantFrom(
  ...['__proto__', 'constructor', 'prototype', 'length', 'toString', 'name', 'message', '0', 'ff', ''],
  ...['Buffer', 'ArrayBuffer', 'DataView', 'Float64Array', 'Function', 'Error', 'DOMException', 'VisorError'],
);
const { tree } = fc.letrec((tie) => ({
  tree: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(word, edgeNumber, fc.constantFrom(null, true, -1, 0.5)),
    { arbitrary: tie('tagged'), weight: 3 },
    fc.dictionary(word, tie('tree'), { maxKeys: 2 }),
  ),
  tagged: fc
    .tuple(fc.nat(14), fc.array(fc.oneof(word, fc.nat(16), tie('tree')), { maxLength: 5 }))
    .map(([tag, rest]) => [new ExtData(tag, new Uint8Array()), ...rest]),
}));
const HEADER_AND_BLOBS = Buffer.concat([Buffer.of(1, 0, 0, 0, 16, 0, 0, 0), Buffer.alloc(16, 'a')]);

fuzz('tags in values', tree, OUTCOMES, (document) =>
  outcomeOf(decode, Buffer.concat([HEADER_AND_BLOBS, pack(document)])),
);

const lists = fc.array(fc.oneof(anyValue, fc.jsonValue({ maxDepth: 2 })), { maxLength: 4 }).map((items) => {
  const writer = new ListWriter('item');
  for (const item of items) writer.add(item);
  return writer.finish();
});

fuzz('lists of values', mutated(lists), OUTCOMES, (bytes) => outcomeOf(decodeList, bytes));

function outcomeOf(read, bytes) {
  let outcome = 'read';
  let value;
  try {
    value = read(bytes);
  } catch (error) {
    outcome = codeOf(error);
  }
  expectInert(value);
  expect(builtInKeys()).toBe(KEYS_AT_START);
  expect(decode(encode({ still: ['works', 1n] }))).toEqual({ still: ['works', 1n] });
  return outcome;
}

/** No input may give a function, or choose an object's prototype. */
function expectInert(value) {
  expect(typeof value).not.toBe('function');
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return;
  const prototype = Object.getPrototypeOf(value);
  expect(prototype.constructor.prototype === prototype).toBe(true);
  const members = value instanceof Map || value instanceof Set ? [...value] : [];
  for (const field of [...members, ...Object.getOwnPropertyNames(value).map((key) => value[key])]) expectInert(field);
}
