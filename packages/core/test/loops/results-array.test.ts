import { setFlagsFromString } from 'node:v8';
import { expect, test } from 'vitest';
import { makeRoom } from '../../src/loops/results-array.js';

setFlagsFromString('--allow-natives-syntax');
const isDictionary = new Function('array', 'return %HasDictionaryElements(array)');

test('results stay a plain array past the length at which V8 would make them a dictionary', () => {
  const results = [1];
  makeRoom(results, 20_000, 40e6);
  expect(isDictionary(results)).toBe(false);
  results.fill(1);
  makeRoom(results, 2 ** 25 + 5000, 40e6);
  expect([results.length, results[0], isDictionary(results)]).toEqual([2 ** 25 + 5000, 1, false]);
});

test('an input of unknown length is refused when it passes the limit', () => {
  expect(() => makeRoom([], 100_000_001, 0)).toThrow(/at most 100,000,000 results.*stream/);
});
