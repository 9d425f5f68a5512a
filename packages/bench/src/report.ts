import type { Rate } from './measure.js';

/** How a rate is shown: as it is, or as the time for one unit of work. */
export interface Unit {
  label: string;
  kind: 'rate' | 'time';
  of(rate: number): number;
}

export const ITEMS_A_SECOND: Unit = { label: 'items a second', kind: 'rate', of: (rate) => rate };
export const MB_A_SECOND: Unit = { ...ITEMS_A_SECOND, label: 'MB a second' };
export const MILLISECONDS: Unit = { label: 'ms', kind: 'time', of: (rate) => 1e3 / rate };
export const MICROSECONDS: Unit = { label: 'µs', kind: 'time', of: (rate) => 1e6 / rate };

/** Prints each contender's rate, its spread, and its ratio to the peer's. */
export function printRates(title: string, rates: Map<string, Rate>, peer: string, unit = ITEMS_A_SECOND): void {
  const rows = [...rates].map(([name, rate]) => [name, ...cellsOf(rate, rates.get(peer) as Rate, unit)]);
  printTable(title, ['contender', ...headsOf(unit)], rows);
}

/** Prints a table in Markdown, padded so that it reads in a terminal too. */
export function printTable(title: string, heads: string[], rows: string[][]): void {
  const widths = heads.map((head, at) => Math.max(3, head.length, ...rows.map((row) => row[at]?.length ?? 0)));
  const line = (cells: string[]): string =>
    `| ${widths.map((width, at) => (cells[at] ?? '').padEnd(width)).join(' | ')} |`;
  const rule = widths.map((width) => '-'.repeat(width));
  console.log(`\n### ${title}\n\n${[heads, rule, ...rows].map(line).join('\n')}`);
}

export function headsOf(unit: Unit): string[] {
  return [unit.label, 'least to most', 'ratio'];
}

export function cellsOf(rate: Rate, base: Rate, unit: Unit): string[] {
  const ends = [unit.of(rate.least), unit.of(rate.most)].sort((a, b) => a - b);
  return [figure(unit.of(rate.median)), ends.map(figure).join(' to '), times(ratioOf(rate, base, unit))];
}

export function ratioOf(rate: Rate, base: Rate, unit: Unit): number {
  return unit.of(rate.median) / unit.of(base.median);
}

export function times(ratio: number): string {
  return `${ratio < 0.1 ? ratio.toPrecision(2) : ratio < 10 ? ratio.toFixed(2) : figure(ratio)}×`;
}

/** Three digits, which is more than the noise leaves. */
export function figure(value: number): string {
  return value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
}
