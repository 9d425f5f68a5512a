import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import { bundleGuard, engineGuard } from './guards.mjs';
import { manifest, root, writeDist } from './project.mjs';

/** Each file of dist that holds code, and the module that it starts from. */
const BUNDLES = {
  'runtime-code.cjs': 'packages/api/src/runtime.ts',
  'agent.cjs': 'packages/api/src/entries/agent.ts',
  'child.cjs': 'packages/api/src/entries/child.ts',
  'keeper.cjs': 'packages/api/src/entries/keeper.ts',
  'master.cjs': 'packages/api/src/entries/master.ts',
  'thread.cjs': 'packages/api/src/entries/thread.ts',
  'script.cjs': 'packages/api/src/entries/script.ts',
  'loader.cjs': 'packages/bundle/src/loader/load-program.ts',
  'watchdog.cjs': 'packages/process/src/watchdog.ts',
  'pulse.cjs': 'packages/cluster/src/threads/heartbeat.ts',
  'nats-code.cjs': 'packages/control/src/nats/pinned-transport.ts',
  // Piscina starts the worker.js beside it. It loads faster as two files than as its own many.
  'piscina/pool.js': 'packages/local/src/thread/thread-pool.ts',
  'piscina/worker.js': 'node_modules/piscina/dist/worker.js',
  'code-cache.cjs': 'packages/api/src/code-cache.ts',
  'import.cjs': 'packages/bundle/src/program/import-module.ts',
  'cli-code.cjs': 'packages/cli/src/index.ts',
  'cli-libraries-code.cjs': 'packages/cli/src/libraries.ts',
  'cli-certificates.cjs': 'packages/visor/src/server/certificates.ts',
  'check-agent.cjs': 'agents/check/src/checker.ts',
  'latency.cjs': 'agents/latency/src/measure/index.ts',
  'latency-task.cjs': 'agents/latency/src/task.ts',
};

/** The bundles that load through V8's code cache. NAME.cjs is the way into NAME-code.cjs. */
export const CACHED = ['runtime-code.cjs', 'nats-code.cjs', 'cli-libraries-code.cjs', 'cli-code.cjs'];

/** Modules that stay out of the bundles that import them, and the file of dist that stands for each. */
const APART = new Map(
  Object.entries({
    // Every entry shares the one copy, so a program has one list of definitions.
    'runtime-code.cjs': './runtime.cjs',
    // Threads never load the client of NATS, and it travels to nodes with the runtime.
    'nats-code.cjs': './nats.cjs',
    'cli-certificates.cjs': './cli-certificates.cjs',
    'import.cjs': './import.cjs',
    'loader.cjs': './loader.cjs',
    'piscina/pool.js': './piscina/pool.js',
  }).map(([bundle, file]) => [join(root, BUNDLES[bundle]), file]),
);

// The first run under each Node compiles for it.
const CLI = `#!/usr/bin/env node
${engineGuard('console.error("visor: " + problem); process.exit(1);')}
const { cacheFileOf, load, writeCache, writeWarmCaches } = require('./code-cache.cjs');
const { existsSync } = require('node:fs');
const { join } = require('node:path');
const cli = join(__dirname, 'cli-code.cjs');
if (!existsSync(cacheFileOf(cli))) for (const name of ${JSON.stringify(CACHED)}) writeCache(join(__dirname, name));
if (process.argv[2] === 'run') process.once('exit', (code) => code === 0 && writeWarmCaches());
load(cli);
`;

const FIND_FROM_CJS = "require('fs').statSync(__dirname + '/runtime-code.cjs')";
const FIND_FROM_ESM =
  "createRequire(import.meta.url)('fs').statSync(new URL('runtime-code.cjs', String(import.meta.url)))";

const COMMON = {
  absWorkingDir: root,
  platform: 'node',
  target: 'node20',
  write: false,
  bundle: true,
  metafile: true,
  // The ready-made programs import this package by its name, as any other program does.
  // Piscina loads its addon only for an option that we leave alone.
  external: [manifest.name, '@napi-rs/nice', ...Object.keys(manifest.dependencies)],
};

/** Starts to build the JavaScript of dist. Each promise stands for files that do not depend on the others. */
export function buildBundles() {
  return [
    ...Object.entries(BUNDLES).map(([name, entry]) => buildBundle(name, entry)),
    buildWrappers(),
    buildLatencyWrapper(),
  ];
}

async function buildBundle(name, entry) {
  const { outputFiles, metafile } = await build({
    ...COMMON,
    entryPoints: [entry],
    format: 'cjs',
    mainFields: ['module', 'main'],
    define: { TASKVISOR_VERSION: JSON.stringify(manifest.version) },
    plugins: name === 'cli-code.cjs' ? [lateLibraries, lazyRequire] : [lazyRequire],
  });
  writeDist(name, deferBuiltins(outputFiles[0].text) + licenceNotices(metafile));
}

// Each of these takes milliseconds to load, in every process and thread, and most use few of them.
const SLOW_BUILTIN = /^( *(?:var )?import_\w+ = )require\(("node:(?:child_process|dns|fs\/promises|net|tls)")\);$/gm;

/** esbuild reads a named import from its module at each use, so the module can load at the first. */
function deferBuiltins(code) {
  const deferred = code.replace(SLOW_BUILTIN, '$1__deferred($2);');
  if (deferred === code) return code;
  return `${deferred}
function __deferred(name, loaded) {
  return new Proxy({}, { get: (_, key) => (loaded ??= require(name))[key] });
}
`;
}

// All ways in share the one copy of runtime.cjs, so a program has one list of definitions however it imports us.
async function buildWrappers() {
  const names = await exportsOf('packages/api/src/index.ts');
  const lines = names.map((name) => `exports.${name} = runtime.${name};\n`);
  writeDist('index.cjs', `${bundleGuard(FIND_FROM_CJS)}\nconst runtime = require('./runtime.cjs');\n${lines.join('')}`);
  writeDist('index.mjs', esWrapper('index.cjs', names));
  writeDist('cli.cjs', CLI);
  for (const name of ['runtime', 'nats', 'cli-libraries']) {
    // Not `require.resolve`, which a user's bundler would follow.
    const file = `require('node:path').join(__dirname, '${name}-code.cjs')`;
    const guard = name === 'runtime' ? `${engineGuard()}\n` : '';
    writeDist(`${name}.cjs`, `${guard}module.exports = require('./code-cache.cjs').load(${file});\n`);
  }
  writeDist('piscina/package.json', '{ "type": "commonjs" }\n');
}

async function buildLatencyWrapper() {
  writeDist('latency.mjs', esWrapper('latency.cjs', await exportsOf(BUNDLES['latency.cjs'])));
}

async function exportsOf(entry) {
  const { metafile } = await build({ ...COMMON, entryPoints: [entry], format: 'esm' });
  return Object.values(metafile.outputs)[0].exports;
}

// To import CommonJS, Node would first start a lexer to look for its names.
function esWrapper(file, names) {
  const api = `createRequire(import.meta.url)('./${file}')`;
  const exported = `export const { ${names.join(', ')} } = ${api};`;
  return `import { createRequire } from 'node:module';\n${bundleGuard(FIND_FROM_ESM)}\n${exported}\n`;
}

// `await import('nats')` becomes a late require, which is quicker than Node's ESM loader and sees all exports.
// An import of a computed name, such as the user's program, stays a real import.
const lazyRequire = {
  name: 'lazy-require',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^.]/ }, ({ path, kind }) => {
      const isExternal = isBuiltin(path) || COMMON.external.includes(/^(@[^/]+\/)?[^/]+/.exec(path)[0]);
      return kind === 'dynamic-import' && isExternal ? { path, namespace: 'lazy' } : undefined;
    });
    bundler.onResolve({ filter: /^\.\.?\/.*\.js$/, namespace: 'file' }, ({ path: specifier, resolveDir, kind }) => {
      const path = APART.get(join(resolveDir, specifier.replace(/\.js$/, '.ts')));
      if (path === undefined) return undefined;
      return kind === 'dynamic-import' ? { path, namespace: 'lazy' } : { path, external: true, sideEffects: false };
    });
    bundler.onResolve({ filter: /./, namespace: 'lazy' }, ({ path }) => ({ path, external: true }));
    bundler.onLoad({ filter: /./, namespace: 'lazy' }, ({ path }) => ({
      contents: `module.exports = require(${JSON.stringify(path)});`,
    }));
  },
};

// The command's own bundle holds only flags and help, which is all that `visor run` needs of it.
const lateLibraries = {
  name: 'late-libraries',
  setup(bundler) {
    bundler.onResolve({ filter: /^@taskvisor\// }, ({ path, kind }) => {
      const isListed = readFileSync(join(root, BUNDLES['cli-libraries-code.cjs']), 'utf8').includes(`'${path}'`);
      if (kind === 'dynamic-import' && isListed) return { path, namespace: 'library' };
      return { errors: [{ text: `List ${path} in libraries.ts, and load it with import().` }] };
    });
    bundler.onLoad({ filter: /./, namespace: 'library' }, ({ path }) => ({
      contents: `module.exports = require('./cli-libraries.cjs').LIBRARIES[${JSON.stringify(path)}]();`,
    }));
    bundler.onResolve({ filter: /./, namespace: 'library' }, ({ path }) => ({ path, external: true }));
  },
};

// In the bundle itself, because bundles travel to nodes without the rest of the package.
export function licenceNotices(metafile) {
  const inputs = Object.keys(Object.values(metafile.outputs)[0].inputs);
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const notices = [...folders].sort().map((folder) => {
    const read = (file) => readFileSync(join(root, folder, file), 'utf8');
    const { name, version, license } = JSON.parse(read('package.json'));
    const files = readdirSync(join(root, folder)).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file));
    const text = files.map(read).join('\n').replaceAll('*/', '* /').trim();
    return `\n/*! This file includes ${name} ${version} (${license}).\n\n${text}\n*/\n`;
  });
  return notices.join('');
}
