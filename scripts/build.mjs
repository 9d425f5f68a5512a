// Builds dist. With --types it also writes the declarations, which takes longer.
import { buildBundles } from './steps/bundles.mjs';
import { buildDeclarations } from './steps/declarations.mjs';

const builds = [...buildBundles(), ...(process.argv.includes('--types') ? [buildDeclarations()] : [])];
for (const result of await Promise.allSettled(builds)) {
  if (result.status === 'fulfilled') continue;
  process.exitCode = 1;
  // esbuild has printed its own errors.
  if (result.reason.errors === undefined) console.error(result.reason.message);
}
