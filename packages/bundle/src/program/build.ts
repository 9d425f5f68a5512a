import { realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { VisorError } from '@taskvisor/base';
import { digestOf } from '../digest.js';
import { statIfThere } from '../folder-walk.js';
import { PackageGraph } from '../packages/package-graph.js';
import { type Build, cachedOrBuilt } from './build-cache.js';
import { invalidProgram } from './build-failure.js';
import { withCompiler } from './compiler.js';
import { scanWithMetadata } from './decorator-metadata.js';
import type { Program } from './program.js';
import { type PackageUses, type Scan, staticImportsOf } from './scan.js';
import { makeTable } from './table.js';

/** What {@link buildProgram} builds. */
export interface BuildOptions {
  entry: string;
  runtimeDir: string;
  /** The real paths of further scripts that the program may load or start. */
  scripts?: readonly string[] | undefined;
  /** Whether the entry is to be loaded by `require`. */
  isRequired?: boolean | undefined;
  /** Where builds are kept, and what stands for the version of the code that makes them. */
  cache?: { folder: string; builder: string };
}

type OwnCode = Omit<Program, 'packages' | 'links'> & { uses: PackageUses };

/** Finds the user's modules, compiles those that Node cannot run as they are, and finds what else they need. */
export async function buildProgram(options: BuildOptions): Promise<Program> {
  const { cache, scripts = [], isRequired = false } = options;
  const order = { entry: findEntry(options.entry), runtimeDir: realpathSync(options.runtimeDir), scripts };
  const build = (): Promise<Build<OwnCode>> =>
    withCompiler(async (compiler) => describe(await scanWithMetadata({ ...order, compiler }), isRequired));
  const { uses, ...own } = cache
    ? await cachedOrBuilt(cache.folder, [JSON.stringify([order, isRequired]), cache.builder], build)
    : (await build()).result;

  // What packages depend on is looked up at every run, so a kept build need not know of it.
  const graph = new PackageGraph(order.runtimeDir);
  for (const folder of uses.folders) graph.addFolder(folder);
  for (const [name, fromFolder] of uses.named) graph.addByName(name, fromFolder);
  const table = graph.missesRuntime ? { ...own.table, redirectsRuntime: true } : own.table;
  return { ...own, table, packages: [...graph.folders].sort(), links: graph.links() };
}

async function describe(scan: Scan, isRequired: boolean): Promise<Build<OwnCode>> {
  const { entry, runtimeDir } = scan.order;
  const problems = scan.reach([entry], staticImportsOf).flatMap((scanned) => scanned.problems);
  if (problems.length > 0) throw invalidProgram([...new Set(problems)]);
  const table = await makeTable(scan, isRequired);
  const files = [...scan.files.values()].sort((a, b) => (a.file < b.file ? -1 : 1));
  const codes = files.map(({ module, text }) => module?.outline ?? text);
  const named = new Map(scan.uses.named.map((use) => [use.join('\0'), use]));
  scan.inputs.addModule(join(runtimeDir, 'package.json'));
  const result = {
    entry,
    runtimeDir,
    table,
    modules: files.map(({ file }) => file),
    sources: Object.fromEntries(files.map(({ file, text }) => [file, text])),
    digest: digestOf(JSON.stringify(codes.sort())),
    looseFiles: [...scan.looseFiles].filter((file) => !scan.files.has(file)).sort(),
    uses: { named: [...named.values()], folders: [...new Set(scan.uses.folders)] },
  };
  return { result, inputs: scan.inputs.list() };
}

function findEntry(path: string): string {
  const absolute = resolve(path);
  let problem: string;
  try {
    const stats = statIfThere(absolute);
    if (stats?.isFile()) return realpathSync(absolute);
    problem = stats === undefined ? 'does not exist' : 'is not a file';
  } catch (error) {
    problem = `cannot be read (${(error as NodeJS.ErrnoException).code})`;
  }
  throw new VisorError(
    'PROGRAM_NOT_FOUND',
    `The program ${absolute} ${problem}. Give the path of a TypeScript or JavaScript file.`,
  );
}
