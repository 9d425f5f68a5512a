import { parseArgs } from 'node:util';
import { simulate } from './simulate.js';

const USAGE = 'Usage: npm run simulate -- [--seeds N] [--seed S] [--failures N]';

const { first, count, maxFailures, isReplay } = readArguments();
const startedMs = performance.now();
const totals = new Map<string, number>();
let failures = 0;
let seed = first;
for (; seed < first + count && failures < maxFailures; seed++) {
  const { violation, counts } = await simulate(seed, isReplay ? console.log : undefined);
  for (const [what, times] of Object.entries(counts)) totals.set(what, (totals.get(what) ?? 0) + times);
  if (violation === undefined) continue;
  failures++;
  console.error(`Seed ${seed}: ${violation}\n  Replay it with: npm run simulate -- --seed ${seed}`);
}
if (!isReplay) for (const [what, times] of [...totals].sort()) console.log(`${String(times).padStart(10)} ${what}`);
const seconds = ((performance.now() - startedMs) / 1000).toFixed(1);
console.error(`${failures} of ${seed - first} seeds failed, in ${seconds} s.`);
process.exitCode = failures > 0 ? 1 : 0;

function readArguments(): { first: number; count: number; maxFailures: number; isReplay: boolean } {
  try {
    const number = { type: 'string' } as const;
    const { values } = parseArgs({ options: { seed: number, seeds: number, failures: number } });
    for (const [name, value] of Object.entries(values)) {
      if (!/^[1-9]\d{0,8}$/.test(value)) throw new Error(`--${name} takes a whole number from 1, not "${value}".`);
    }
    const isReplay = values.seed !== undefined && values.seeds === undefined;
    const count = Number(values.seeds ?? (isReplay ? 1 : 100_000));
    return { first: Number(values.seed ?? 1), count, maxFailures: Number(values.failures ?? 5), isReplay };
  } catch (error) {
    console.error(`${(error as Error).message}\n${USAGE}`);
    process.exit(2);
  }
}
