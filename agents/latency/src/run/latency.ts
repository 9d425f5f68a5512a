import { connect, VisorError } from 'taskvisor';
import { type MeasureOptions, withoutCredentials } from 'taskvisor/latency';
import { type Cell, cellsOf } from '../findings/cells.js';
import { readUrls } from '../lists/url-sources.js';
import type { Row } from '../row.js';
import { checkFlags } from './flag-checks.js';
import { Outputs } from './outputs.js';
import { takeSamples } from './sampling.js';
import { repeat, type Schedule } from './schedule.js';
import { findSites, type SilentNode } from './sites.js';
import { StatusLine } from './status-line.js';
import { formatMs, formatTable } from './table.js';

// A run's rows are held in memory until it ends.
const MAX_ROWS = 5_000_000;
const MAX_COMPLAINTS = 10;

export interface LatencyOptions {
  /** URLs, files, and `-` for stdin. */
  sources: string[];
  column: string | undefined;
  dryRun: boolean;
  /** The built form of `task.ts`, for agents to load. */
  entry: string;
  cluster: string | false;
  /** Asked anew for each run. */
  silentNodes(): Promise<SilentNode[]>;
  regions: string[] | undefined;
  eachNode: boolean;
  rounds: number;
  concurrency: number;
  measuring: MeasureOptions;
  out: string[];
  json: boolean;
  failOverMs: number | undefined;
  schedule: Schedule | undefined;
  /** Ends the run, which still saves the rows that it has. */
  signal: AbortSignal;
}

/** All that `visor latency` does. Resolves with whether it succeeded; a site that is down is no failure. */
export async function runLatency(options: LatencyOptions): Promise<boolean> {
  const { sources, column, schedule, signal } = options;
  const read = (): Promise<string[]> => readUrls(sources, { column, warn: say });
  let urls = await read();
  if (options.dryRun) {
    console.log(urls.map(withoutCredentials).join('\n'));
    return true;
  }
  checkFlags(options.measuring, urls, say);
  const outputs = new Outputs(options.out, say);
  await outputs.check();

  // A region that an earlier run saw is still expected, so its outage shows in its rows and not as a gap.
  const seenRegions = new Set<string>();
  if (schedule === undefined) return runOnce(urls, options, outputs, seenRegions);
  let runs = 0;
  const run = async (): Promise<void> => {
    if (runs++ > 0 && !sources.includes('-')) urls = await read();
    await runOnce(urls, options, outputs, seenRegions);
  };
  await repeat(schedule, run, { signal, say });
  return true;
}

async function runOnce(
  urls: string[],
  options: LatencyOptions,
  outputs: Outputs,
  seenRegions: Set<string>,
): Promise<boolean> {
  const rows = await measureAll(urls, options, seenRegions);
  if (rows.length === 0) return false;
  const isSaved = await outputs.add(rows);
  const cells = cellsOf(rows, options.eachNode);
  if (options.json) printJson(rows);
  else console.log(formatTable(rows, cells));
  const problems = options.failOverMs === undefined ? [] : complaints(cells, options.failOverMs);
  for (const problem of problems) say(problem);
  return isSaved && problems.length === 0;
}

async function measureAll(urls: string[], options: LatencyOptions, seenRegions: Set<string>): Promise<Row[]> {
  const { entry, regions, eachNode, rounds, concurrency, measuring, signal } = options;
  // Side by side with connecting, since each waits for a frozen node.
  const asking = options.silentNodes();
  asking.catch(() => {});
  // A loop whose `where` finds no agent gets one, so each site has exactly the one that it needs.
  const cluster = await connect({ entry, cluster: options.cluster, agents: 1 });
  let status: StatusLine | undefined;
  try {
    const sites = await findSites(cluster, { regions, expected: seenRegions, eachNode, silent: await asking }, say);
    for (const { region } of sites) seenRegions.add(region);
    const total = urls.length * sites.length * rounds;
    if (total > MAX_ROWS) {
      const message = `That is ${total} samples, and one run takes at most ${MAX_ROWS}. Use fewer URLs, regions or rounds.`;
      throw new VisorError('TOO_MANY_SAMPLES', message);
    }
    status = new StatusLine(total);
    const onRow = status.count.bind(status);
    return await takeSamples(cluster, sites, { urls, rounds, concurrency, measuring, signal, onRow, warn: say });
  } finally {
    status?.close();
    await cluster.close();
  }
}

// In parts, since a million rows are more than one string can hold.
function printJson(rows: Row[]): void {
  for (let at = 0; at < rows.length; at += 1000) {
    process.stdout.write((at === 0 ? '[' : ',') + JSON.stringify(rows.slice(at, at + 1000)).slice(1, -1));
  }
  process.stdout.write(']\n');
}

function complaints(cells: Cell[], limitMs: number): string[] {
  const all = cells.flatMap(({ url, place, medianMs, failures, samples, unmeasured }) => [
    ...(unmeasured > 0
      ? [`${url} from ${place}: ${unmeasured} of ${samples + unmeasured} samples were not taken.`]
      : []),
    ...(failures > 0 ? [`${url} from ${place}: ${failures} of ${samples} samples failed.`] : []),
    ...((medianMs ?? 0) > limitMs ? [`${url} from ${place}: ${formatMs(medianMs ?? 0)} is over ${limitMs} ms.`] : []),
  ]);
  return all.length <= MAX_COMPLAINTS
    ? all
    : [...all.slice(0, MAX_COMPLAINTS), `And ${all.length - MAX_COMPLAINTS} more.`];
}

function say(message: string): void {
  console.error(`${process.stderr.isTTY ? '\x1b[K' : ''}visor: ${message}`);
}
