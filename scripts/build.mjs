import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

const BUNDLES = {
  'runtime.cjs': 'packages/api/src/runtime.ts',
  'watchdog.cjs': 'packages/cluster/src/threads/watchdog.ts',
  'pulse.cjs': 'packages/cluster/src/threads/pulse.ts',
  'cli.cjs': 'packages/cli/src/index.ts',
};

function write(name, text) {
  const file = join(root, 'dist', name);
  writeFileSync(`${file}.${process.pid}`, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  renameSync(`${file}.${process.pid}`, file);
}

const common = { absWorkingDir: root, platform: 'node', target: 'node20', write: false, bundle: true };
mkdirSync(join(root, 'dist'), { recursive: true });
const results = await Promise.allSettled([
  ...Object.entries(BUNDLES).map(async ([name, entry]) => {
    const { outputFiles } = await build({
      ...common,
      entryPoints: [entry],
      format: 'cjs',
      mainFields: ['module', 'main'],
      supported: { 'dynamic-import': false },
      external: Object.keys(manifest.dependencies),
      define: { TASKVISOR_VERSION: JSON.stringify(manifest.version) },
    });
    write(name, outputFiles[0].text);
  }),
  (async () => {
    const { metafile } = await build({
      ...common,
      entryPoints: ['packages/api/src/index.ts'],
      format: 'esm',
      metafile: true,
      external: Object.keys(manifest.dependencies),
    });
    const names = Object.values(metafile.outputs)[0].exports;
    const lines = names.map((name) => `exports.${name} = runtime.${name};\n`);
    write('index.cjs', `const runtime = require('./runtime.cjs');\n${lines.join('')}`);
    write('index.mjs', `import api from './index.cjs';\nexport const { ${names.join(', ')} } = api;\n`);
    write('thread.cjs', "module.exports = require('./runtime.cjs').serveThread;\n");
    write('agent.cjs', "require('./runtime.cjs').serveProcess();\n");
  })(),
]);
if (results.some((result) => result.status === 'rejected')) process.exit(1);
