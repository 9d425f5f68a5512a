import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      // Tests of the API use the built package, as its users do.
      { find: /^taskvisor$/, replacement: here('dist/index.mjs') },
      { find: /^taskvisor\/latency$/, replacement: here('dist/latency.mjs') },
      { find: /^@taskvisor\/(\w+)$/, replacement: here('packages/$1/src/index.ts') },
    ],
  },
  test: {
    include: ['{packages,agents}/*/test/**/*.test.ts'],
    server: { deps: { external: [/\/dist\//] } },
    // Most tests start processes of their own, and spend much of their time waiting for them.
    maxWorkers: Math.max(4, availableParallelism() - 1),
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
