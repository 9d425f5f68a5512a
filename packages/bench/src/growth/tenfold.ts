/** Does some work at a size, checks the result, and says how many ms it took. */
export type Work = (size: number) => number | Promise<number>;

/** Prints the median time at each size, and its ratio to the one before. Sizes take turns, after a round to warm up. */
export async function printGrowth(name: string, sizes: number[], rounds: number, work: Work): Promise<void> {
  const samples = sizes.map((): number[] => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [at, size] of sizes.entries()) {
      const ms = await work(size);
      if (round > 0) samples[at]?.push(ms);
    }
  }
  const medians = samples.map((times) => times.toSorted((a, b) => a - b)[rounds >> 1] as number);
  const cells = medians.map((ms, at) => {
    const ratio = at === 0 ? '' : `${(ms / (medians[at - 1] as number)).toFixed(1)}×`;
    return `${ms.toFixed(1).padStart(9)} ms${ratio.padStart(at === 0 ? 0 : 7)}`;
  });
  console.log(`  ${name.padEnd(30)}${cells.join('')}`);
}

/** How many ms it took, and what it gave. */
export async function timed<T>(work: () => Promise<T>): Promise<[ms: number, result: T]> {
  const startedMs = performance.now();
  const result = await work();
  return [performance.now() - startedMs, result];
}
