import { cpus, loadavg } from 'node:os';
import { parseArgs } from 'node:util';
import { CURRENT, RELEASED } from '@taskvisor/testkit';
import { summarize } from '../measure.js';
import { figure, printTable, times } from '../report.js';
import { openSide, type Side } from './side.js';

const CASES = ['map', 'objects', 'run', 'message'].flatMap((name) => [`${name}:threads`, `${name}:cluster`]);
const USAGE = `Usage: npm run bench:released -- [--seconds N] [CASE…]
N is for each case, and 30 by default. A case is one of these, or either half of one: ${CASES.join(', ')}.`;

const WARM_UPS = 2;
// One for each order of the three sides. Then come new processes, since one can be lucky for all of its life.
const ORDERS = [
  [0, 1, 2],
  [1, 2, 0],
  [2, 0, 1],
  [2, 1, 0],
  [0, 2, 1],
  [1, 0, 2],
] as const;

/** Units a second, in turns that followed each other. */
type Round = [released: number, releasedAgain: number, current: number];

const { chosen, seconds } = readOptions();
console.log(
  `Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}, load average ${loadavg()[0]?.toFixed(1)}`,
);
const sides: Side[] = [];
const rows: string[][] = [];
try {
  for (const version of [RELEASED, RELEASED, CURRENT]) sides.push(await openSide(version));
  for (const name of chosen) {
    console.error(`Timing ${name}...`);
    rows.push([name, ...cellsOf(await roundsOf(name))]);
  }
} finally {
  await Promise.all(sides.map((side) => side.close()));
}
const heads = ['case', 'rounds', 'released, a second', 'current, a second', 'current ÷ released', 'released ÷ itself'];
printTable('Speed beside the release: the median of the rounds, and their middle half. More is faster', heads, rows);

async function roundsOf(label: string): Promise<Round[]> {
  const [name, mode] = label.split(':') as [string, string];
  const rounds: Round[] = [];
  const startedMs = performance.now();
  for (let sets = 1; ; sets++) {
    const masters = sides.map((side) => side.start(name, mode));
    try {
      for (let turn = 0; turn < WARM_UPS; turn++) for (const master of masters) await master.takeTurn();
      for (const order of ORDERS) {
        const round: Round = [0, 0, 0];
        for (const at of order) round[at] = (await masters[at]?.takeTurn()) as number;
        rounds.push(round);
      }
    } finally {
      await Promise.all(masters.map((master) => master.close()));
    }
    // Another set is begun only if half of it fits.
    if ((performance.now() - startedMs) * (1 + 0.5 / sets) > seconds * 1000) return rounds;
  }
}

function cellsOf(rounds: Round[]): string[] {
  const rate = (at: 0 | 2): string => figure(summarize(rounds.map((round) => round[at])).median);
  function ratio(at: 1 | 2): string {
    const ratios = rounds.map((round) => round[at] / round[0]).sort((a, b) => a - b);
    const quarter = ratios.length >> 2;
    const { median, least, most } = summarize(ratios.slice(quarter, ratios.length - quarter));
    return `${times(median)} (${least.toFixed(2)} to ${most.toFixed(2)})`;
  }
  return [String(rounds.length), rate(0), rate(2), ratio(2), ratio(1)];
}

function readOptions(): { chosen: string[]; seconds: number } {
  const isNamed = (label: string, word: string): boolean => [label, ...label.split(':')].includes(word);
  try {
    const options = { seconds: { type: 'string', default: '30' } } as const;
    const { values, positionals: words } = parseArgs({ options, allowPositionals: true });
    const unknown = words.find((word) => !CASES.some((label) => isNamed(label, word)));
    if (unknown !== undefined) throw new Error(`There is no case "${unknown}".`);
    if (!(Number(values.seconds) > 0)) throw new Error('--seconds needs a number above 0.');
    const chosen = CASES.filter((label) => words.length === 0 || words.some((word) => isNamed(label, word)));
    return { chosen, seconds: Number(values.seconds) };
  } catch (error) {
    console.error(`${(error as Error).message}\n${USAGE}`);
    process.exit(2);
  }
}
