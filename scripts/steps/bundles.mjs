import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import { manifest, root, writeDist } from './project.mjs';

/** Each file of dist that holds code, and the module that it starts from. */
const BUNDLES = {
  'runtime.cjs': 'packages/api/src/runtime.ts',
  'watchdog.cjs': 'packages/core/src/processes/watchdog.ts',
  'pulse.cjs': 'packages/cluster/src/threads/pulse.ts',
  'nats.cjs': 'packages/cluster/src/control/pinned-transport.ts',
  'cli.cjs': 'packages/cli/src/index.ts',
  'check-agent.cjs': 'agents/check/src/checker.ts',
  'latency.cjs': 'agents/latency/src/measure/index.ts',
  'latency-task.cjs': 'agents/latency/src/task.ts',
};

const COMMON = {
  absWorkingDir: root,
  platform: 'node',
  target: 'node20',
  write: false,
  bundle: true,
  metafile: true,
  // The ready-made programs import this package by its name, as any other program does.
  external: [manifest.name, ...Object.keys(manifest.dependencies)],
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
    plugins: [lazyRequire],
  });
  writeDist(name, outputFiles[0].text + licenceNotices(metafile));
}

// All ways in share the one copy of runtime.cjs, so a program has one list of definitions however it imports us.
async function buildWrappers() {
  const names = await exportsOf('packages/api/src/index.ts');
  const lines = names.map((name) => `exports.${name} = runtime.${name};\n`);
  writeDist('index.cjs', `const runtime = require('./runtime.cjs');\n${lines.join('')}`);
  writeDist('index.mjs', esWrapper('index.cjs', names));
  writeDist('thread.cjs', "module.exports = require('./runtime.cjs').serveThread;\n");
  writeDist('child.cjs', "require('./runtime.cjs').serveChild();\n");
  writeDist('keeper.cjs', "require('./runtime.cjs').serveKeeper();\n");
  writeDist('master.cjs', "require('./runtime.cjs').serveMaster();\n");
  writeDist('agent.cjs', "require('./runtime.cjs').serveProcess();\n");
}

async function buildLatencyWrapper() {
  writeDist('latency.mjs', esWrapper('latency.cjs', await exportsOf(BUNDLES['latency.cjs'])));
}

async function exportsOf(entry) {
  const { metafile } = await build({ ...COMMON, entryPoints: [entry], format: 'esm' });
  return Object.values(metafile.outputs)[0].exports;
}

function esWrapper(file, names) {
  return `import api from './${file}';\nexport const { ${names.join(', ')} } = api;\n`;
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
    // The client of NATS is a file of its own: threads never load it, and it travels to nodes with the runtime.
    bundler.onResolve({ filter: /\/pinned-transport\.js$/ }, () => ({ path: './nats.cjs', namespace: 'lazy' }));
    bundler.onResolve({ filter: /./, namespace: 'lazy' }, ({ path }) => ({ path, external: true }));
    bundler.onLoad({ filter: /./, namespace: 'lazy' }, ({ path }) => ({
      contents: `module.exports = require(${JSON.stringify(path)});`,
    }));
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
