import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LeanMap } from '../src/lean-map.js';

test('a lean map holds what a Map does, in the same order', () => {
  const steps = fc.array(fc.tuple(fc.nat(3), fc.option(fc.nat(), { freq: 2 })), { maxLength: 30, size: 'max' });
  const picture = (map) => [map.size, [...map.keys()], [...map.values()], map.has(0), map.get(0)];
  fc.assert(
    fc.property(steps, (changes) => {
      const [lean, real] = [new LeanMap(), new Map()];
      for (const [key, value] of changes) {
        if (value === null) expect(lean.delete(key)).toBe(real.delete(key));
        else for (const map of [lean, real]) map.set(key, value);
        expect(picture(lean)).toEqual(picture(real));
      }
    }),
    { seed: 1, numRuns: 100 },
  );
});
