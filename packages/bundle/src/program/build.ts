import { realpathSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { VisorError } from '@taskvisor/base';
import type { BuildOptions, BuildResult, Metafile } from 'esbuild';
import { statIfThere } from '../folder-walk.js';
import { type Build, cachedOrBuilt } from './build-cache.js';
import { explainFailure } from './build-failure.js';
import { listInputs } from './build-inputs.js';
import { Findings } from './findings.js';
import { importsPlugin } from './imports-plugin.js';
import { MODULE_DEFINES, modulesPlugin } from './modules-plugin.js';
import { prelude } from './prelude.js';
import type { Program } from './program.js';
import { importInTurn } from './shims.js';
import { inlineSourceMap } from './source-map.js';

/** Bundles the user's modules into one text, and finds what else they need. */
export async function buildProgram(options: {
  entry: string;
  runtimeDir: string;
  /** Where builds are kept, and what stands for the version of the code that makes them. */
  cache?: { folder: string; builder: string };
}): Promise<Program> {
  const { cache } = options;
  const entry = findEntry(options.entry);
  const runtimeDir = realpathSync(options.runtimeDir);
  if (cache === undefined) return (await build(entry, runtimeDir)).program;
  return cachedOrBuilt(cache.folder, [entry, runtimeDir, cache.builder], () => build(entry, runtimeDir));
}

async function build(entry: string, runtimeDir: string): Promise<Build> {
  const findings = new Findings(entry, runtimeDir);
  const folder = dirname(entry);
  const result = await runEsbuild({
    entryPoints: [entry],
    absWorkingDir: folder,
    outfile: 'taskvisor-program.mjs',
    write: false,
    bundle: true,
    metafile: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    // Packages resolve as in Node, which knows neither the "module" field nor that condition.
    mainFields: ['main'],
    conditions: process.features.require_module ? ['node-addons', 'module-sync'] : ['node-addons'],
    resolveExtensions: ['.tsx', '.ts', '.jsx', '.js', '.json', '.node'],
    keepNames: true,
    // A module that is imported only to define tasks must stay, whatever "sideEffects" says.
    ignoreAnnotations: true,
    legalComments: 'none',
    sourcemap: 'external',
    sourcesContent: false,
    logLevel: 'silent',
    define: MODULE_DEFINES,
    // One line, for the prelude.
    banner: { js: '//' },
    plugins: [importsPlugin(findings), modulesPlugin(findings)],
  }).catch((error: unknown) => {
    throw explainFailure(error, folder);
  });
  const output = (suffix: string): string => result.outputFiles?.find((file) => file.path.endsWith(suffix))?.text ?? '';
  const program: Program = {
    entry,
    runtimeDir,
    code: prelude(findings) + importInTurn(output('.mjs')),
    sourceMapComment: inlineSourceMap(output('.map'), folder),
    places: findings.places.byPlaceholder,
    modules: [...findings.modules].sort(),
    looseFiles: [...findings.looseFiles].sort(),
    packages: [...findings.packages.folders].sort(),
    links: findings.packages.links(),
    needsRuntimeRedirect: findings.packages.missesRuntime,
  };
  const read = [...program.modules, ...program.looseFiles, join(runtimeDir, 'package.json')];
  return {
    program,
    inputs: () => (findings.hasSearched ? undefined : listInputs(result.metafile as Metafile, folder, read)),
  };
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

// All the builds of a thread share esbuild's one helper process.
let runningBuilds = 0;

async function runEsbuild(options: BuildOptions): Promise<BuildResult> {
  const esbuild = await import('esbuild');
  runningBuilds += 1;
  try {
    return await esbuild.build(options);
  } finally {
    runningBuilds -= 1;
    // Otherwise esbuild's helper process would stay for as long as the job runs.
    if (runningBuilds === 0) await esbuild.stop();
  }
}
