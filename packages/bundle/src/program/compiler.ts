import { dirname } from 'node:path';
import type { PluginBuild, ResolveResult, TransformOptions, TransformResult } from 'esbuild';
import { findTsconfig, type Tsconfig } from './tsconfig.js';

/** What a build asks of esbuild, one file at a time. */
export interface Compiler {
  resolve(specifier: string, importer: string, way: 'import' | 'require'): Promise<ResolveResult>;
  transform(text: string, options: TransformOptions): Promise<TransformResult>;
  tsconfigOf(file: string): Promise<Tsconfig | undefined>;
}

// All the builds of a thread share esbuild's one helper process.
let runningBuilds = 0;

/** Keeps esbuild running for as long as `work` takes. */
export async function withCompiler<T>(work: (compiler: Compiler) => Promise<T>): Promise<T> {
  const esbuild = await import('esbuild');
  runningBuilds += 1;
  try {
    let result: Promise<T> | undefined;
    // Its resolver can be asked only while a build is under way, so this one has nothing else to do.
    const setup = (build: PluginBuild): void =>
      build.onStart(() => {
        result = work(compilerOf(build));
        // Not awaited here, which would put esbuild's frames into the stack of an error.
        return new Promise<void>((end) => void result?.catch(() => {}).then(() => end()));
      });
    await esbuild.build({
      write: false,
      bundle: true,
      platform: 'node',
      // Packages resolve as in Node, which knows neither the "module" field nor that condition.
      mainFields: ['main'],
      conditions: process.features.require_module ? ['node-addons', 'module-sync'] : ['node-addons'],
      resolveExtensions: ['.tsx', '.ts', '.jsx', '.js', '.json', '.node'],
      logLevel: 'silent',
      plugins: [{ name: 'scan', setup }],
    });
    return await (result as Promise<T>);
  } finally {
    runningBuilds -= 1;
    // Otherwise esbuild's helper process would stay for as long as the job runs.
    if (runningBuilds === 0) await esbuild.stop();
  }
}

function compilerOf(build: PluginBuild): Compiler {
  const tsconfigs = new Map<string, Promise<Tsconfig | undefined>>();
  return {
    resolve: (specifier, importer, way) =>
      build.resolve(specifier, {
        kind: way === 'import' ? 'import-statement' : 'require-call',
        importer,
        namespace: 'file',
        resolveDir: dirname(importer),
      }),
    transform: (text, options) =>
      build.esbuild.transform(text, {
        target: 'node20',
        supported: { 'import-attributes': true, 'import-assertions': false },
        legalComments: 'none',
        sourcemap: 'external',
        sourcesContent: false,
        logLevel: 'silent',
        ...options,
      }),
    tsconfigOf(file) {
      const tsconfig = tsconfigs.get(dirname(file)) ?? findTsconfig(dirname(file));
      tsconfigs.set(dirname(file), tsconfig);
      return tsconfig;
    },
  };
}
