import { InvalidArgumentError } from 'commander';

const MS = { ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };
const BYTES = {
  '': 1,
  b: 1,
  k: 1e3,
  kb: 1e3,
  m: 1e6,
  mb: 1e6,
  g: 1e9,
  gb: 1e9,
  kib: 2 ** 10,
  mib: 2 ** 20,
  gib: 2 ** 30,
};

/** A parser for a flag that takes a length of time. A bare number is refused: tools disagree on its unit. */
export function parseDurationMs(text: string): number {
  return withUnit(text, MS, 'Give a time with its unit, such as 500ms, 30s, 5m, 2h or 1d.');
}

/** A parser for a flag that takes a size. */
export function parseBytes(text: string): number {
  return Math.ceil(withUnit(text, BYTES, 'Give a size, such as 50000, 100kB or 10MiB.'));
}

function withUnit(text: string, units: Record<string, number>, advice: string): number {
  const [, amount, unit = '?'] = /^(\d+(?:\.\d+)?) ?([a-z]*)$/.exec(text.toLowerCase()) ?? [];
  const value = Number(amount) * (Object.hasOwn(units, unit) ? (units[unit] as number) : Number.NaN);
  if (value > 0 && value <= Number.MAX_SAFE_INTEGER) return value;
  throw new InvalidArgumentError(advice);
}
