/** Whether an array has every index and no other key, so that its elements say all about it. */
export function isDenseArray(array: unknown[]): boolean {
  // Object.keys would make a string of every index.
  if (Object.values(array).length !== array.length) return false;
  for (let index = 0; index < array.length; index++) {
    if (array[index] === undefined && !(index in array)) return false;
  }
  return true;
}
