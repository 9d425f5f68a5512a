import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import type { SilentNodeStatus } from '@taskvisor/control';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { add, badFlag, wholeNumber } from '../flags.js';
import { withOperator } from '../operator.js';
import { parseBytes, parseDurationMs } from '../units.js';
import { readData } from './latency-data.js';

interface LatencyFlags {
  cluster?: string;
  regions?: string[];
  eachNode?: boolean;
  rounds: number;
  concurrency: number;
  timeout?: number;
  method?: string;
  header?: string[];
  data?: string[];
  expectStatus?: string[];
  expectText?: string[];
  resolve?: string[];
  ipv4?: boolean;
  ipv6?: boolean;
  insecure?: boolean;
  ca?: string;
  maxBytes?: number;
  follow: boolean;
  column?: string;
  dryRun?: boolean;
  out?: string[];
  json?: boolean;
  failOver?: number;
  every?: number;
  cron?: string;
}

/** `visor latency`: how fast URLs answer from each region. */
export function registerLatency(program: Command): void {
  program
    .command('latency')
    .description('measure how fast URLs answer, from this machine or from each region of a cluster')
    .argument('<urls...>', 'URLs; text, CSV, XLSX, ODS, JSON, Markdown or sitemap files of them; or - for stdin')
    .option(
      '--cluster <cluster>',
      'a saved name, a token or a token file (default: VISOR_CLUSTER, or else this machine)',
    )
    .option('--regions <a,b>', 'only these regions; one that is down is named as such', addRegions)
    .option('--each-node', 'measure from every node, not from one in each region')
    .option('--rounds <count>', 'samples for each URL and region', wholeNumber(1, 100_000), 3)
    .option('--concurrency <count>', 'samples at once in each region', wholeNumber(1, 1000), 1)
    .option('--timeout <time>', 'one deadline for a whole sample (default: 30s)', parseDurationMs)
    .option('--method <method>', 'the HTTP method (default: GET, or POST with --data)')
    .option('-H, --header <name:value>', "a header for the URL's own origin; repeatable", add)
    .option('--data <text|@file>', "the request's body, as in curl; repeatable", add)
    .option('--expect-status <200,3xx>', 'fail a sample whose final status is another (default: below 400)', add)
    .option('--expect-text <text>', 'fail a sample whose body lacks this text; repeatable', add)
    .option('--resolve <host:port:address>', 'use this address in place of DNS, as in curl; repeatable', add)
    .addOption(new Option('-4, --ipv4', 'use only IPv4').conflicts('ipv6'))
    .option('-6, --ipv6', 'use only IPv6')
    .option('--insecure', 'accept any certificate')
    .option('--ca <file>', 'also trust the certificates in this PEM file')
    .option('--max-bytes <size>', 'stop reading a body here (default: 10MiB)', parseBytes)
    .option('--no-follow', 'do not follow redirects')
    .option('--column <column>', "the column, or field of JSON, with a list's URLs: its name, number or letter")
    .option('--dry-run', 'print the URLs, and request nothing')
    .option('--out <file>', 'add the rows to a .csv, .jsonl, .xlsx or .html file; repeatable', add)
    .option('--json', 'print the array of rows instead of the table')
    .option('--fail-over <time>', 'exit 1 if a median is slower than this, or a sample failed', parseDurationMs)
    .addOption(
      new Option('--every <time>', 'run now, and again this often').argParser(parseDurationMs).conflicts('cron'),
    )
    .option('--cron <pattern>', "run at these times, in this machine's time zone")
    .addHelpText('after', '\nExample:\n  visor latency --cluster prod --out latency.xlsx urls.csv https://example.com/')
    .action(latency);
}

async function latency(sources: string[], flags: LatencyFlags): Promise<void> {
  const { every, parseCron, runLatency } = await import('@taskvisor/latency');
  const cluster = flags.cluster ?? (process.env.VISOR_CLUSTER || false);
  // These flags reach the program as options, which these variables would override.
  delete process.env.VISOR_CLUSTER;
  delete process.env.VISOR_AGENTS;
  const schedule = flags.cron === undefined ? flags.every && every(flags.every) : await parseCron(flags.cron);
  const data = flags.data && (await readData(flags.data, sources));
  const stopping = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.once(signal, () => {
      process.exitCode = 128 + constants.signals[signal];
      stopping.abort();
      // It may be waiting for stdin, which would keep it alive.
      process.stdin.destroy();
    });
  }
  // As with other commands, a reader that has gone away is no reason for a stack trace.
  process.stdout.on('error', () => {});

  const succeeded = await runLatency({
    sources,
    column: flags.column,
    dryRun: flags.dryRun ?? false,
    entry: join(__dirname, 'latency-task.cjs'),
    cluster,
    silentNodes: async () => (cluster === false ? [] : silentNodes(cluster)),
    regions: flags.regions,
    eachNode: flags.eachNode ?? false,
    rounds: flags.rounds,
    concurrency: flags.concurrency,
    measuring: {
      timeout: flags.timeout,
      method: flags.method?.toUpperCase(),
      headers: flags.header && parseHeaders(flags.header),
      data,
      expectStatus: flags.expectStatus,
      expectText: flags.expectText,
      resolve: flags.resolve,
      family: flags.ipv4 ? 4 : flags.ipv6 ? 6 : undefined,
      insecure: flags.insecure,
      ca: flags.ca === undefined ? undefined : readCa(flags.ca),
      maxBytes: flags.maxBytes,
      follow: flags.follow,
    },
    out: flags.out ?? [],
    json: flags.json ?? false,
    failOverMs: flags.failOver,
    schedule: schedule || undefined,
    signal: stopping.signal,
  });
  process.exitCode ??= succeeded ? 0 : 1;
}

async function silentNodes(cluster: string): Promise<SilentNodeStatus[]> {
  const { silent } = await withOperator({ cluster }, (operator) => operator.roster());
  return silent.filter(({ draining }) => !draining);
}

function addRegions(text: string, regions: string[] = []): string[] {
  const names = text.split(',').map((name) => name.trim());
  if (names.includes('')) throw new InvalidArgumentError('Give names with commas between them, such as eu,us.');
  return [...regions, ...names];
}

// Not a parser of commander's, whose complaint would quote the secret that a header may hold.
function parseHeaders(lines: string[]): Record<string, string[]> {
  const headers = new Map<string, string[]>();
  for (const line of lines) {
    const colon = line.indexOf(':');
    if (colon < 1) throw badFlag('Write each --header as "Name: value".');
    const name = line.slice(0, colon).trim().toLowerCase();
    headers.set(name, [...(headers.get(name) ?? []), line.slice(colon + 1).trim()]);
  }
  return Object.fromEntries(headers);
}

function readCa(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    throw badFlag(`--ca cannot read ${file} (${(error as NodeJS.ErrnoException).code}). Give a PEM file.`);
  }
}
