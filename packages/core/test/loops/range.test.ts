import { expect, test } from 'vitest';
import { range } from '../../src/loops/range.js';

test.each([
  [[3], [0, 1, 2]],
  [
    [2, 4],
    [2, 3],
  ],
  [
    [5, 0, -2],
    [5, 3, 1],
  ],
  [[4, 2], []],
  [
    [1, 1.3, 0.1],
    [1, 1.1, 1.2],
  ],
])('range(%j)', (args, values) => expect([...range(...args)]).toEqual(values));

test.each([[[Number.NaN]], [['5']], [[0, 5, 0]], [[]]])('range(%j) is refused', (args) => {
  expect(() => range(...args)).toThrow(/range\(\) cannot go/);
});
