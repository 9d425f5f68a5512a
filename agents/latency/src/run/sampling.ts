import { type Cluster, type ErrorCode, VisorError } from 'taskvisor';
import { type MeasureOptions, type Sample, withoutCredentials } from 'taskvisor/latency';
import { COLUMNS, type Row } from '../row.js';
import { measure } from '../task.js';
import type { Site } from './sites.js';

const NODE_IS_GONE: ReadonlySet<string> = new Set<ErrorCode>([
  'NO_MATCHING_NODE',
  'NO_NODES',
  'NODE_LOST',
  'NODES_LOST',
]);

export interface Sampling {
  urls: string[];
  rounds: number;
  concurrency: number;
  measuring: MeasureOptions;
  /** Ends the sampling early, with the rows so far. */
  signal: AbortSignal;
  onRow(row: Row): void;
  warn(message: string): void;
}

/** One row for each URL, site and round. Sites work side by side; a site's rounds follow each other. */
export async function takeSamples(cluster: Cluster, sites: Site[], sampling: Sampling): Promise<Row[]> {
  const bySite = await Promise.all(
    sites.map(async (site) => {
      const rounds: Row[][] = [];
      for (let round = 1; round <= sampling.rounds; round++)
        rounds.push(await takeRound(cluster, site, round, sampling));
      return rounds.flat();
    }),
  );
  return bySite.flat();
}

async function takeRound(cluster: Cluster, site: Site, round: number, sampling: Sampling): Promise<Row[]> {
  const { urls, concurrency, measuring, signal } = sampling;
  const rows: (Row | undefined)[] = urls.map(() => undefined);
  const add = (index: number, node: string | null, sample: Partial<Sample>): void => {
    const row = rowOf({ ...sample, region: site.region, node, round });
    rows[index] = row;
    sampling.onRow(row);
  };
  const addFailure = (index: number, node: string | null, error: VisorError['code']): void =>
    add(index, node, {
      time: new Date().toISOString(),
      url: withoutCredentials(urls[index] as string),
      ok: false,
      error,
    });

  try {
    // A loop would wait for the site to come back, and samples that are taken late hide the outage.
    if (!(await isLive(cluster, site))) throw new VisorError('NO_MATCHING_NODE', 'The site has no live node.');
    const options = { where: site.where, concurrency, shared: measuring, signal };
    for await (const outcome of cluster.stream(urls, measure, options)) {
      if (outcome.ok) add(outcome.index, outcome.node, outcome.value);
      else addFailure(outcome.index, outcome.node, (outcome.error as Partial<VisorError>).code ?? 'NOT_MEASURED');
    }
  } catch (error) {
    if (!(error instanceof VisorError)) throw error;
    const isGone = NODE_IS_GONE.has(error.code);
    if (!signal.aborted) {
      if (!isGone) sampling.warn(`Region "${site.region}" cannot measure. ${error.message}`);
      const down = site.node === null ? 'REGION_DOWN' : 'NODE_DOWN';
      const code = isGone ? down : error.code;
      for (const [index, row] of rows.entries()) if (row === undefined) addFailure(index, site.node, code);
    }
  }
  return rows.filter((row) => row !== undefined);
}

async function isLive(cluster: Cluster, site: Site): Promise<boolean> {
  return (await cluster.nodes()).some(({ name, region }) => region === site.region && name === (site.node ?? name));
}

function rowOf(fields: Partial<Row>): Row {
  return Object.fromEntries(COLUMNS.map((column) => [column, fields[column] ?? null])) as unknown as Row;
}
