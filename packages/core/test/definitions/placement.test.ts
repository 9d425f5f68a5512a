import { expect, test } from 'vitest';
import { PLACEMENT, place } from '../../src/definitions/placement.js';

const nodes = [
  { name: 'a', cpus: 4 },
  { name: 'b', cpus: 1 },
];

test.each([
  [3, {}, 'aba'],
  [3, { a: 2 }, 'b'],
  [1, { b: 1 }, ''],
  [{ perNode: 2 }, { b: 1 }, 'aab'],
  [{ perCpu: 1 }, {}, 'abaaa'],
  [{ perCpu: 2, spare: 2 }, {}, 'abaaa'],
  [{ perCpu: 0.5 }, {}, 'aba'],
  [{ perCpu: 2 }, { a: 6, b: 1 }, 'baa'],
])('%j, beside %j, adds %j', (placement, existing, added) => {
  expect(
    place(placement, nodes, new Map(Object.entries(existing)))
      .map(({ name }) => name)
      .join(''),
  ).toBe(added);
});

test.each([0, 1.5, '2', {}, { perNode: 0 }, { perCpu: 0 }, { perNode: 1, perCpu: 1 }, { perCpu: 1, spares: 1 }])(
  '%j is no placement',
  (placement) => expect(PLACEMENT.accepts(placement)).toBe(false),
);
