// Builds dist. With --types it also writes the declarations, which takes longer.
import { buildBundles } from './steps/bundles.mjs';
import { buildCodeCaches } from './steps/code-caches.mjs';
import { buildDashboardPage } from './steps/dashboard-page.mjs';
import { buildDeclarations } from './steps/declarations.mjs';

const builds = [
  ...buildBundles(),
  buildDashboardPage(),
  ...(process.argv.includes('--types') ? [buildDeclarations()] : []),
];
for (const result of await Promise.allSettled(builds)) {
  if (result.status === 'fulfilled') continue;
  process.exitCode = 1;
  // esbuild has printed its own errors.
  if (result.reason.errors === undefined) console.error(result.reason.message);
}
if (!process.exitCode) buildCodeCaches();
