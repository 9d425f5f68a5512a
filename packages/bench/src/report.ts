import type { Rate } from './measure.js';

/** Prints each contender's rate, its spread, and its ratio to the peer's. */
export function printRates(title: string, rates: Map<string, Rate>, peer: string): void {
  const base = (rates.get(peer) as Rate).median;
  console.log(`\n${title}`);
  for (const [name, { median, least, most }] of rates) {
    const spread = `(${whole(least)} to ${whole(most)})`;
    console.log(
      `  ${name.padEnd(30)}${whole(median).padStart(12)}/s  ${spread.padEnd(28)}${(median / base).toFixed(2)}×`,
    );
  }
}

function whole(value: number): string {
  return Math.round(value).toLocaleString('en-US');
}

/** Prints each contender's time for one unit, its spread, and its ratio to the peer's. */
export function printTimes(title: string, rates: Map<string, Rate>, peer: string): void {
  const base = (rates.get(peer) as Rate).median;
  console.log(`\n${title}`);
  for (const [name, { median, least, most }] of rates) {
    const spread = `(${whole(1e6 / most)} to ${whole(1e6 / least)})`;
    console.log(
      `  ${name.padEnd(30)}${whole(1e6 / median).padStart(11)} µs  ${spread.padEnd(28)}${(base / median).toFixed(2)}×`,
    );
  }
}
