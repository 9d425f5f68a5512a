// A time of 0 has no logarithm.
const LEAST_MS = 0.01;
// Nobody acts on less than either.
const LEAST_RATIO = 1.1;
const LEAST_DIFFERENCE_MS = 5;
// High, since the slowest of many equals stands some way above the fastest by chance.
const STANDARD_ERRORS = 3.5;

/** Times are compared by their logarithms, in which "twice as slow" is the same step for a quick URL and a slow one. */
export function logOf(ms: number): number {
  return Math.log(Math.max(ms, LEAST_MS));
}

/** The geometric mean: every time has the same say in it, so one very slow URL does not decide it. */
export function typical(timesMs: readonly number[]): number {
  return Math.exp(mean(timesMs.map(logOf)));
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** NaN for no values. */
export function median(values: readonly number[]): number {
  const sorted = Float64Array.from(values).sort();
  return ((sorted[(sorted.length - 1) >> 1] as number) + (sorted[sorted.length >> 1] as number)) / 2;
}

/** Each value as the median of itself and its neighbours, which removes single outliers and keeps steps. */
export function withoutSpikes(values: readonly number[]): number[] {
  if (values.length < 3) return [...values];
  return values.map((_, index) => {
    const at = Math.min(Math.max(index, 1), values.length - 2);
    const [a, b, c] = [values[at - 1], values[at], values[at + 1]] as [number, number, number];
    return Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
  });
}

/** Whether a difference is worth telling, and more than chance. `noise` is the standard error of each time's logarithm. */
export function isSlower(slowMs: number, quickMs: number, noise: number): boolean {
  const least = Math.max(Math.log(LEAST_RATIO), STANDARD_ERRORS * Math.SQRT2 * noise);
  return slowMs - quickMs >= LEAST_DIFFERENCE_MS && logOf(slowMs) - logOf(quickMs) >= least;
}
