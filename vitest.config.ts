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
const RELEASED_TESTS = 'packages/e2e/test/released/*.test.ts';
// `npm run test:nats` runs these once for each of its setups. The first need other versions of NATS, and run only there.
const NATS_TESTS = 'packages/e2e/test/nats/*.test.ts';
const STORE_TESTS = [
  NATS_TESTS,
  'packages/store-nats/test/**/*.test.ts',
  'packages/e2e/test/api/{queue,cache}*.test.ts',
  'packages/e2e/test/cluster/{store-contention,full-disk}.test.ts',
];
const natsSetups: object[] = JSON.parse(process.env.TEST_NATS_SETUPS ?? '[]');

const TESTS_OF_MODE: Record<string, string[]> = { released: [RELEASED_TESTS], nats: STORE_TESTS };
const OTHER_TESTS = ['{packages,agents}/*/test/**/*.test.ts', `!${RELEASED_TESTS}`, `!${NATS_TESTS}`];

export default defineConfig(({ mode }) => ({
  resolve: {
    alias: [
      // Tests of the API use the built package, as its users do.
      { find: /^taskvisor$/, replacement: here('dist/index.mjs') },
      { find: /^taskvisor\/latency$/, replacement: here('dist/latency.mjs') },
      { find: /^@taskvisor\/([\w-]+)$/, replacement: here('packages/$1/src/index.ts') },
    ],
  },
  test: {
    include: TESTS_OF_MODE[mode] ?? OTHER_TESTS,
    ...(mode === 'nats' && { projects: natsSetups.map((test) => ({ extends: true, mode, test })) }),
    server: { deps: { external: [/\/dist\//] } },
    // Most tests start processes of their own, and spend much of their time waiting for them.
    maxWorkers: Math.max(4, availableParallelism() - 1),
    testTimeout: 150_000,
    hookTimeout: 150_000,
  },
}));
