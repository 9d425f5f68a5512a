// Has the released code write result files: write-history ORIGIN DAYS FILE…
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { RELEASED } from '@taskvisor/testkit';
import { build } from 'esbuild';
import { historyOf } from './samples.js';

const [origin = '', days, ...files] = process.argv.slice(2);
const runtime = join(RELEASED.folder, 'dist/index.cjs');
const outfile = join(dirname(files[0] ?? ''), 'writer.cjs');
await build({
  entryPoints: [join(RELEASED.folder, 'agents/latency/src/results/result-file.ts')],
  alias: { taskvisor: runtime },
  external: [runtime],
  bundle: true,
  platform: 'node',
  outfile,
});
const { addRows } = createRequire(import.meta.url)(outfile);
const rows = [...historyOf(origin, Number(days))];
for (const file of files) await addRows(file, rows);
