/** Counts the primes from `from` up to, and without, `to`. */
export function sieve(from: number, to: number): number {
  const isComposite = new Uint8Array(to - from);
  for (const prime of primesUpTo(Math.sqrt(to))) {
    const first = Math.max(prime * prime, Math.ceil(from / prime) * prime);
    for (let at = first - from; at < isComposite.length; at += prime) isComposite[at] = 1;
  }
  let count = 0;
  for (let at = Math.max(0, 2 - from); at < isComposite.length; at++) if (!isComposite[at]) count++;
  return count;
}

function primesUpTo(limit: number): number[] {
  const isComposite = new Uint8Array(Math.floor(limit) + 1);
  const primes: number[] = [];
  for (let n = 2; n <= limit; n++) {
    if (isComposite[n]) continue;
    primes.push(n);
    for (let multiple = n * n; multiple <= limit; multiple += n) isComposite[multiple] = 1;
  }
  return primes;
}
