import { VisorError } from '@taskvisor/base';

// Growing by steps copies the results again and again. So once a loop is well under way, and its agents have work in
// hand, room is made for all.
const UNDER_WAY_RESULTS = 16_384;
// Setting a greater `length`, or writing far past the end, turns an array into a slow dictionary. `push` does not,
// once the array is mostly filled.
const MAX_SET_LENGTH = 2 ** 25;
// A little above this, V8 ends the process.
const MAX_RESULTS = 100_000_000;

/** Makes `results` at least `needed` long. `total` is its final length, or 0 if that is not known. */
export function makeRoom(results: unknown[], needed: number, total: number): void {
  checkResultCount(needed);
  const settable = Math.min(needed < UNDER_WAY_RESULTS ? needed : Math.max(needed, total), MAX_SET_LENGTH);
  if (results.length < settable) results.length = settable;
  while (results.length < needed) results.push(undefined);
}

export function checkResultCount(count: number): void {
  if (count <= MAX_RESULTS) return;
  throw new VisorError(
    'TOO_MANY_RESULTS',
    `map() gives an array, which holds at most ${MAX_RESULTS.toLocaleString('en')} results. Use stream(), which holds none.`,
  );
}
