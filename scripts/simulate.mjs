import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

// The simulation runs from source, and needs no build of the rest.
const entry = fileURLToPath(new URL('../packages/testkit/src/simulation/main.ts', import.meta.url));
const outfile = new URL('../node_modules/.cache/simulation.mjs', import.meta.url);
await build({ entryPoints: [entry], outfile: fileURLToPath(outfile), bundle: true, platform: 'node', format: 'esm' });
await import(outfile.href);
