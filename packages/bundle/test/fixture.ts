import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { onTestFinished } from 'vitest';
import { buildProgram } from '../src/program/build.js';
import { localSource } from '../src/program/program.js';
import { installShipment } from '../src/shipment/install.js';
import { packProgram, type Shipment } from '../src/shipment/pack.js';

export type Tree = Record<string, string | Buffer | { link: string }>;

/** A folder that is removed after the test. Its name holds characters that a URL has to escape. */
export function makeTree(tree: Tree = {}): string {
  const parent = realpathSync(mkdtempSync(join(tmpdir(), 'bundle-test-')));
  onTestFinished(() => rmSync(parent, { recursive: true, force: true }));
  const root = join(parent, "é #1 it's 100%");
  mkdirSync(root);
  for (const [name, content] of Object.entries(tree)) {
    const path = join(root, name);
    mkdirSync(dirname(path), { recursive: true });
    if (typeof content === 'object' && 'link' in content) symlinkSync(content.link, path);
    else writeFileSync(path, content);
  }
  return root;
}

/** A package with the layout of the real runtime. */
export function makeRuntime(): string {
  return makeTree({
    'package.json': JSON.stringify({
      name: 'taskvisor',
      exports: {
        '.': { import: { types: './dist/index.d.mts', default: './dist/index.mjs' }, require: './dist/index.cjs' },
        './package.json': './package.json',
      },
      dependencies: { heavy: '1' },
    }),
    'dist/index.cjs': 'exports.defined = [];',
    'dist/index.mjs': "import api from './index.cjs'; export const { defined } = api;",
    'dist/index.d.mts': '',
    'dist/cli.cjs': '',
    'dist/loader.cjs': compile('loader/load-program.ts'),
    'node_modules/heavy/index.js': '',
  });
}

export async function pack(root: string, entry: string, files: string[] = [], runtimeDir = makeRuntime()) {
  return packProgram(await buildProgram({ entry: join(root, entry), runtimeDir }), { files, cwd: root });
}

/** Serves a shipment, and notes the labels of what is asked for. */
export function serve(shipment: Shipment, fetched: string[] = []) {
  return async (digest: string): Promise<AsyncIterable<Uint8Array>> => {
    const part = shipment.parts.find((candidate) => candidate.digest === digest);
    fetched.push(part?.label ?? 'manifest');
    return part?.read() ?? chunksOf(shipment.manifest);
  };
}

export async function* chunksOf(...chunks: Uint8Array[]): AsyncIterable<Uint8Array> {
  yield* chunks;
}

export function install(shipment: Shipment, cacheDir = makeTree(), fetch = serve(shipment)) {
  return installShipment({ digest: shipment.digest, fetch, cacheDir, into: join(makeTree(), 'job') });
}

const esbuildFile = createRequire(import.meta.url).resolve('esbuild');
const compiled = new Map<string, string>();

function compile(source: string): string {
  if (!compiled.has(source)) {
    const { outputFiles } = buildSync({
      entryPoints: [fileURLToPath(new URL(`../src/${source}`, import.meta.url))],
      bundle: true,
      write: false,
      platform: 'node',
      mainFields: ['module', 'main'],
      alias: { esbuild: esbuildFile },
      external: [esbuildFile],
    });
    compiled.set(source, outputFiles[0].text);
  }
  return compiled.get(source);
}

/** Runs a script under plain Node, with this package as `bundle`. */
export async function runNode(script: string, options: { cwd?: string; env?: object } = {}): Promise<string> {
  const folder = makeTree({
    'bundle.cjs': compile('index.ts'),
    'script.mjs': `import bundle from './bundle.cjs'; process.setSourceMapsEnabled(true); ${script}`,
  });
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [join(folder, 'script.mjs')], {
    cwd: options.cwd ?? folder,
    env: { ...process.env, ...options.env },
  });
  return (stdout + stderr).trim();
}

/** What a program prints locally, and then on a node that sees neither the master's folder nor its runtime. */
export async function runBothWays(tree: Tree, entry: string, files: string[] = []) {
  const root = makeTree(tree);
  const runtimeDir = makeRuntime();
  const program = await buildProgram({ entry: join(root, entry), runtimeDir });
  const local = await runNode(
    `process.argv[1] = ${JSON.stringify(program.entry)}; await bundle.importSource(${JSON.stringify(localSource(program))});`,
    { cwd: root },
  );
  const installed = await install(await packProgram(program, { files, cwd: root }));
  for (const folder of [root, runtimeDir]) renameSync(folder, `${folder}.hidden`);
  const shipped = await runNode(
    `process.argv[1] = ${JSON.stringify(installed.entry)};
     await import((await import('node:url')).pathToFileURL(${JSON.stringify(installed.program)}));`,
    { cwd: installed.cwd },
  );
  return { local, shipped, root, installed };
}
