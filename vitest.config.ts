import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

// With this set, every start of Node parses all root certificates first. Only the tests that run npm get it back.
if (process.env.NODE_EXTRA_CA_CERTS) process.env.REGISTRY_CA_CERTS = process.env.NODE_EXTRA_CA_CERTS;
delete process.env.NODE_EXTRA_CA_CERTS;

// Jobs that run inside a test keep their state away from the developer's own.
const home = mkdtempSync(join(tmpdir(), 'visor-home-'));
process.env.VISOR_HOME = home;
process.on('exit', () => rmSync(home, { recursive: true, force: true }));

const ALL_TESTS = '{packages,agents}/*/test/**/*.test.ts';
// These need git history, so they have a command of their own.
const RELEASED_TESTS = 'packages/e2e/test/released/*.test.ts';
// These need LibreOffice, so they run only in `npm run test:office`.
const OFFICE_TESTS = 'agents/latency/test/results/office.test.ts';
// These get package managers and other engines from registries, so they run only in `npm run test:install`.
const INSTALL_TESTS = 'packages/e2e/test/install/matrix/*.test.ts';
// These install much from the registry, so they run in `npm run test:packages`. `npm test` has a few rows of the table.
const PACKAGE_TESTS = 'packages/e2e/test/packages/*.test.ts';
const SLOW_PACKAGE_TESTS = 'packages/e2e/test/packages/!(table).test.ts';
// These need other versions of NATS, so they run only in `npm run test:nats`.
const NATS_TESTS = 'packages/e2e/test/nats/*.test.ts';
// `npm run test:nats` runs these once for each of its setups.
const STORE_TESTS = [
  NATS_TESTS,
  'packages/store-nats/test/**/*.test.ts',
  'packages/e2e/test/api/{queue,cache}*.test.ts',
  'packages/e2e/test/cluster/{store-contention,full-disk}.test.ts',
];
// These start nats-server, a browser, namespaces or the built command, or take long. Every other test is a unit test.
const SYSTEM_TESTS = [
  'packages/{e2e,store-nats}/test/**/*.test.ts',
  'packages/cli/test/**/*.test.ts',
  'packages/control/test/{code-store,connection,external,features,job-log,job-records,membership,roster,tls-failover}.test.ts',
  'packages/dashboard/test/dashboard.test.ts',
  'packages/store-lmdb/test/environment.test.ts',
  'packages/testkit/test/simulation.test.ts',
  'packages/visor/test/{server/nats-*,server/store-files,service/*}.test.ts',
  'agents/check/test/**/*.test.ts',
  'agents/latency/test/{regions,page/page,run/command,measure/process,results/result-file}.test.ts',
];
// Finding a deadlock needs the capability `ownThread` throughout. The others start no job.
const NOT_INLINE = 'packages/e2e/test/api/{deadlocks,listen,*-types}.test.ts';

// A long file that starts last would run alone at the end. Longest first.
const LONG_FILES = [
  'install/package',
  'nats/first-server',
  'programs/loading',
  'api/failure-limits',
  'api/service-failures',
  'api/queues',
  'api/checkpoints',
  'api/deadlocks',
  'faults/faults',
  'cluster/resume',
  'cluster/faults',
  'cluster/silent-nodes',
  'released/cluster',
  'test/simulation',
  'programs/group-endings',
  'run/command',
  'cluster/job-records',
  'api/caches',
  'api/messages',
];

/** The long files, then the other system tests. Unit tests are short, and fill the gaps at the end. */
class LongFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId, project }: TestSpecification): number => {
      const at = LONG_FILES.findIndex((name) => moduleId.endsWith(`/${name}.test.ts`));
      if (project.name === 'unit') return LONG_FILES.length + 1;
      return at === -1 ? LONG_FILES.length : at;
    };
    return (await super.sort(files)).sort((one, other) => rank(one) - rank(other));
  }
}

const SOURCES = { find: /^@taskvisor\/([\w-]+)$/, replacement: here('packages/$1/src/index.ts') };

/** Tests of the API use the built package, as its users do. */
function project(test: object, api = 'dist/index.mjs') {
  const alias = [
    { find: /^taskvisor$/, replacement: here(api) },
    { find: /^taskvisor\/latency$/, replacement: here('dist/latency.mjs') },
    SOURCES,
  ];
  const shared = { server: { deps: { external: [/\/dist\//] } }, testTimeout: 150_000, hookTimeout: 150_000 };
  return { resolve: { alias }, test: { ...shared, ...test } };
}

// The thread that renews leases starts from a built file, which the runtime looks for beside its own bundle.
const findBuiltThreads = {
  name: 'find-built-threads',
  transform: (code: string, id: string) =>
    /packages\/core\/src/.test(id) && code.includes('__dirname')
      ? { code: code.replaceAll('__dirname', JSON.stringify(here('dist'))), map: null }
      : undefined,
};

const unit = project({
  name: 'unit',
  include: [ALL_TESTS],
  exclude: [...SYSTEM_TESTS, OFFICE_TESTS, '**/node_modules/**'],
});
const inline = {
  ...project(
    { name: 'inline', include: ['packages/e2e/test/api/*.test.ts'], exclude: [NOT_INLINE], env: { TEST_INLINE: '1' } },
    'packages/api/src/index.ts',
  ),
  plugins: [findBuiltThreads],
};
const system = project({
  name: 'system',
  include: SYSTEM_TESTS,
  exclude: [RELEASED_TESTS, INSTALL_TESTS, NATS_TESTS, SLOW_PACKAGE_TESTS],
});
const released = project({ name: 'released', include: [RELEASED_TESTS] });
const office = project({ name: 'office', include: [OFFICE_TESTS] });
const install = project({
  name: 'install',
  include: [INSTALL_TESTS],
  maxConcurrency: 2,
  testTimeout: 600_000,
  hookTimeout: 600_000,
});
const sizedTests = readdirSync(here('packages/e2e/test'), { recursive: true, encoding: 'utf8' })
  .map((file) => `packages/e2e/test/${file}`)
  .filter((file) => file.endsWith('.test.ts') && readFileSync(here(file), 'utf8').includes("/size.js'"));
const long = project({ name: 'long', include: sizedTests, env: { TEST_FULL_SIZE: '1' } });
const packages = project({ name: 'packages', include: [PACKAGE_TESTS], env: { TEST_ALL_PACKAGES: '1' } });
const natsSetups: object[] = JSON.parse(process.env.TEST_NATS_SETUPS ?? '[]');
const nats = natsSetups.map((setup) => project({ include: STORE_TESTS, ...setup }));

const PROJECTS_OF_MODE: Record<string, object[]> = {
  quick: [unit, inline],
  released: [released],
  office: [office],
  install: [install],
  long: [long],
  packages: [packages],
  nats,
  all: [unit, inline, system, released, ...nats],
};

// Most system tests start processes of their own, and spend much of their time waiting for them.
const WORKERS = Math.max(4, availableParallelism() - 1);
const WORKERS_OF_MODE: Record<string, number> = {
  quick: availableParallelism() + 1,
  // Its files fetch the same tools.
  install: 1,
  // The tests of the release and of NATS mostly wait, so they add workers and little load.
  all: WORKERS + 1,
};

export default defineConfig(({ mode }) => ({
  test: {
    projects: PROJECTS_OF_MODE[mode] ?? [unit, inline, system],
    maxWorkers: WORKERS_OF_MODE[mode] ?? WORKERS,
    sequence: { sequencer: LongFirst },
  },
}));
