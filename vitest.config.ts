import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

// With this set, every start of Node parses all root certificates first. Only the tests that run npm get it back.
if (process.env.NODE_EXTRA_CA_CERTS) process.env.REGISTRY_CA_CERTS = process.env.NODE_EXTRA_CA_CERTS;
delete process.env.NODE_EXTRA_CA_CERTS;

// Jobs that run inside a test keep their state away from the developer's own.
const home = mkdtempSync(join(tmpdir(), 'visor-home-'));
process.env.VISOR_HOME = home;
process.on('exit', () => rmSync(home, { recursive: true, force: true }));

// These need git history, so they have a command of their own.
const RELEASED_TESTS = 'packages/testkit/test/released/*.test.ts';

export default defineConfig(({ mode }) => ({
  resolve: {
    alias: [
      // Tests of the API use the built package, as its users do.
      { find: /^taskvisor$/, replacement: here('dist/index.mjs') },
      { find: /^taskvisor\/latency$/, replacement: here('dist/latency.mjs') },
      { find: /^@taskvisor\/(\w+)$/, replacement: here('packages/$1/src/index.ts') },
    ],
  },
  test: {
    include: mode === 'released' ? [RELEASED_TESTS] : ['{packages,agents}/*/test/**/*.test.ts', `!${RELEASED_TESTS}`],
    server: { deps: { external: [/\/dist\//] } },
    // Most tests start processes of their own, and spend much of their time waiting for them.
    maxWorkers: Math.max(4, availableParallelism() - 1),
    testTimeout: 150_000,
    hookTimeout: 150_000,
  },
}));
