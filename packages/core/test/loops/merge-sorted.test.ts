import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mergeSorted } from '../../src/loops/merge-sorted.js';

async function collect(values) {
  const all = [];
  for await (const value of values) all.push(value);
  return all;
}

async function* later(values) {
  yield* values;
}

function* counting(closed, name) {
  try {
    for (let n = 0; ; n++) yield n;
  } finally {
    closed.push(name);
  }
}

test('it gives what a stable sort of all the sources gives', async () => {
  const source = fc.tuple(fc.array(fc.integer({ min: 0, max: 9 }), { maxLength: 30 }), fc.boolean());
  const byKey = (a, b) => b.key - a.key;
  await fc.assert(
    fc.asyncProperty(fc.array(source, { maxLength: 20, size: 'max' }), async (drawn) => {
      const lists = drawn.map(([keys], from) => keys.map((key, at) => ({ key, from, at })).sort(byKey));
      const sources = lists.map((list, from) => (drawn[from][1] ? later(list) : list));
      expect(await collect(mergeSorted(sources, byKey))).toEqual(lists.flat().sort(byKey));
    }),
  );
});

test('by default numbers go by value, and what has no order is refused', async () => {
  expect(await collect(mergeSorted([[2, 10], [9n]]))).toEqual([2, 9n, 10]);
  expect(await collect(mergeSorted([['B', 'b'], new Set(['a'])]))).toEqual(['B', 'a', 'b']);
  for (const merged of [
    mergeSorted([[{}], [{}]]),
    mergeSorted([[1, Number.NaN]]),
    mergeSorted([[1], [2]], (a, b) => a > b),
  ]) {
    await expect(collect(merged)).rejects.toMatchObject({ code: 'BAD_COMPARE' });
  }
  for (const sources of [undefined, [1, 2]]) {
    await expect(collect(mergeSorted(sources))).rejects.toMatchObject({ code: 'BAD_ITEMS' });
  }
});

test('break closes endless sources', async () => {
  const closed = [];
  for await (const n of mergeSorted([counting(closed, 'a'), later(counting(closed, 'b'))])) if (n === 3) break;
  expect(closed).toEqual(['a', 'b']);
});

test('a source that is not sorted is named, and the others are closed', async () => {
  const closed = [];
  await expect(collect(mergeSorted([counting(closed, 'a'), [1, 5, 4]]))).rejects.toMatchObject({
    code: 'NOT_SORTED',
    message: expect.stringContaining('Source 1 of mergeSorted() is not sorted: 4, at index 2, follows 5.'),
  });
  expect(closed).toEqual(['a']);
});

test("a source's error is hidden neither by one that never answers, nor by one that fails to close", async () => {
  const closed = [];
  const source = (name, next, close) => ({
    [Symbol.asyncIterator]: () => ({ next, return: () => closed.push(name) && close() }),
  });
  const never = () => new Promise(() => {});
  const sources = [
    source('silent', never, never),
    source(
      'stubborn',
      async () => ({ value: 1 }),
      () => Promise.reject(new Error('stubborn')),
    ),
    later([Promise.resolve().then(() => Promise.reject(new Error('broken')))]),
  ];
  await expect(collect(mergeSorted(sources))).rejects.toThrow('broken');
  expect(closed).toEqual(['silent', 'stubborn']);
});
