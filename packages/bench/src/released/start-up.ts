import { execFile } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { cpus, loadavg, tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { CURRENT, type DevCluster, installInto, RELEASED, startDevCluster, type Version } from '@taskvisor/testkit';
import { check, summarize } from '../measure.js';
import { isQuick } from '../options.js';
import { npmProject } from '../peers/on-demand.js';
import { figure, printTable, times } from '../report.js';

const PACKAGES = ['typescript@5.9.3', 'sharp@0.34.5', 'jsdom@26.1.0', 'exceljs@4.4.0'];
const NODES = 2;
const TIDY_LIMIT_MS = 60_000;
const MOST_FOR_PACKAGES = 1.5;

/** One run, from the command's start to its exit, less the time in which the program says that it loaded packages. */
type Run = () => Promise<{ ms: number; loadingMs: number }>;

const rounds = isQuick ? 3 : 11;
const installed = npmProject('start-up', PACKAGES);
console.log(
  `Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}, load average ${loadavg()[0]?.toFixed(1)}`,
);
const folder = mkdtempSync(join(tmpdir(), 'visor-bench-'));
// So that the clusters keep their nodes' folders there.
process.env.TMPDIR = folder;
const clusters: DevCluster[] = [];
try {
  const [released, current] = [await sideOf(RELEASED), await sideOf(CURRENT)];
  const rows = [
    await compare(
      'hello in threads ÷ released',
      current('hello.ts', false),
      released('hello.ts', false),
      2 * rounds,
      1,
    ),
    await compare('hello on a cluster ÷ released', current('hello.ts'), released('hello.ts'), 2 * rounds, 1),
    await compare('packages ÷ hello', current('packages.mjs'), current('hello.ts'), rounds, MOST_FOR_PACKAGES),
    await compare('the same, released', released('packages.mjs'), released('hello.ts'), Math.ceil(rounds / 4)),
  ];
  const heads = ['case', 'rounds', 'ms', 'beside, ms', 'ratio', 'middle half', 'target', 'loading, not counted, ms'];
  printTable('Start to exit, after a first run: the median of the rounds. Less is faster', heads, rows);
} finally {
  await Promise.all(clusters.map((cluster) => cluster.stop()));
  rmSync(folder, { recursive: true, force: true });
}

/** A version, with a project and a cluster of its own. */
async function sideOf(version: Version): Promise<(program: string, isOnCluster?: boolean) => Run> {
  const cwd = join(folder, version.name);
  cpSync(installed, cwd, { recursive: true, verbatimSymlinks: true });
  cpSync(new URL('../programs', import.meta.url), cwd, { recursive: true });
  installInto(cwd, version);
  const cluster = await startDevCluster({ nodes: NODES, cpus: 1 }, version);
  clusters.push(cluster);
  return (program, isOnCluster = true) =>
    async () => {
      const env = { ...process.env, VISOR_HOME: join(cwd, 'home'), VISOR_CLUSTER: isOnCluster ? cluster.token : '' };
      const startedMs = performance.now();
      const { stdout } = await promisify(execFile)(process.execPath, [version.cli, 'run', program], { cwd, env });
      const ms = performance.now() - startedMs;
      const [greeting, loading] = stdout.split('\n');
      check(greeting === 'Hello, world', `${program} printed ${stdout}`);
      // A node tidies up after a job's master has gone, and the next run should not pay for that.
      await untilTidy();
      return { ms: ms - Number(loading), loadingMs: Number(loading) };
    };
}

/** Waits until no node has a job's folder. */
async function untilTidy(): Promise<void> {
  const inside = (parent: string): string[] => readdirSync(parent).map((name) => join(parent, name));
  const homes = inside(folder).filter((path) => basename(path).startsWith('visor-dev-'));
  const nodes = homes.flatMap((home) => inside(join(home, 'nodes')));
  const endMs = performance.now() + TIDY_LIMIT_MS;
  while (nodes.some((node) => inside(join(node, 'work', 'jobs')).length > 0)) {
    check(performance.now() < endMs, "a node has kept a job's folder");
    await sleep(10);
  }
}

/** The two take turns, after one run each that fills the caches. */
async function compare(name: string, subject: Run, base: Run, count: number, most?: number): Promise<string[]> {
  console.error(`Timing ${name}...`);
  await subject();
  await base();
  const turns: { ms: number; loadingMs: number; baseMs: number }[] = [];
  for (let round = 0; round < count; round++) {
    const early = round % 2 === 1 ? await base() : undefined;
    turns.push({ ...(await subject()), baseMs: (early ?? (await base())).ms });
  }
  const median = (key: 'ms' | 'baseMs' | 'loadingMs'): number => summarize(turns.map((turn) => turn[key])).median;
  const ratios = turns.map(({ ms, baseMs }) => ms / baseMs).sort((a, b) => a - b);
  const middle = summarize(ratios.slice(count >> 2, count - (count >> 2)));
  return [
    name,
    String(count),
    figure(median('ms')),
    figure(median('baseMs')),
    times(middle.median),
    `${middle.least.toFixed(2)} to ${middle.most.toFixed(2)}`,
    most === undefined ? '' : `${most}× or less`,
    median('loadingMs') === 0 ? '' : figure(median('loadingMs')),
  ];
}
