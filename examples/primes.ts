// Counts the primes below a limit, 10^9 unless told otherwise.
//
//   visor run examples/primes.ts [LIMIT]
import { main, range, task } from 'taskvisor';
import { sieve } from './sieve.js';

const BLOCK = 1e6;

const countPrimes = task('countPrimes', (from: number, { shared: limit }: { shared: number }) =>
  sieve(from, Math.min(from + BLOCK, limit)),
);

main(async (cluster, [limit = '1e9']) => {
  const counts = await cluster.map(range(0, Number(limit), BLOCK), countPrimes, { shared: Number(limit) });
  const total = counts.reduce((sum, count) => sum + count, 0);
  console.log(`${total.toLocaleString('en-US')} primes below ${Number(limit).toLocaleString('en-US')}`);
});
