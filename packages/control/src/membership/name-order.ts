/** Orders the names of nodes as people do: node-2 comes before node-10. Node takes 10 ms to load a collator. */
export function compareNames(a: string, b: string): number {
  const [left, right] = [sortKey(a), sortKey(b)];
  return left === right ? Number(a < b) - Number(a > b) : left < right ? -1 : 1;
}

// No name is longer than the padding. Punctuation comes before digits and letters.
function sortKey(name: string): string {
  return name
    .toLowerCase()
    .replaceAll('_', ' ')
    .replace(/\d+/g, (digits) => digits.padStart(128, '0'));
}
