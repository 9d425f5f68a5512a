import { parseArgs } from 'node:util';

const USAGE = 'Usage: npm run bench -- [--quick] [--chart] [CASE…]';

/** What the command line asks for. A quick run has few rounds, and no peer but the baseline. */
export const { names, isQuick, wantsChart } = readOptions();

export function refuse(why: string): never {
  console.error(`${why}\n${USAGE}`);
  process.exit(2);
}

function readOptions(): { names: string[]; isQuick: boolean; wantsChart: boolean } {
  const flag = { type: 'boolean', default: false } as const;
  try {
    const { values, positionals } = parseArgs({ options: { quick: flag, chart: flag }, allowPositionals: true });
    return { names: positionals, isQuick: values.quick, wantsChart: values.chart };
  } catch (error) {
    refuse((error as Error).message);
  }
}
