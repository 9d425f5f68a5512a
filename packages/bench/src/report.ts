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
