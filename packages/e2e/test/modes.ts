import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { connect } from 'taskvisor';
import { afterAll, beforeAll, describe, onTestFinished, test, vi } from 'vitest';
import { startDevCluster } from '../../testkit/src/dev-cluster.js';
import { startExternalCluster } from '../../testkit/src/external-cluster.js';
import { CHOSEN_SERVER_COUNT } from '../../testkit/src/nats-servers.js';
import { CLI, ROOT, temporaryFolder, watch } from './cluster/rig.js';

/** Vitest's project `inline` runs on the source, and has only that mode. All others run on the built package. */
const IS_INLINE_RUN = process.env.TEST_INLINE !== undefined;

/**
 * What a test may need, and inline agents lack. A test names it with `mode.testIf`, or a part of one with `mode.has`.
 *
 * - `ownThread`: an agent can block, exit, crash, or be ended in the middle of its code, while the master goes on.
 * - `ownModules`: an agent loads the program for itself, so it has its own module variables and definitions.
 * - `command`: the built `visor` command can run a program in this mode.
 */
const CAPABILITIES = ['ownThread', 'ownModules', 'command'];

/** Runs a suite of the API inline, in threads, in child processes and on a cluster. */
export function inEveryMode(suite) {
  if (IS_INLINE_RUN) {
    describe('inline', () => suite(modeOf({ name: 'inline', open: connectInline, capabilities: [] })));
    return;
  }
  inBothModes(suite);
  withoutCluster('in processes', () => suite(builtMode('processes', () => undefined)));
}

/** Runs a suite twice: in threads, and on three real visors with one CPU each, in the regions a, b and c. */
export function inBothModes(suite) {
  withoutCluster('in threads', () => suite(builtMode('threads', () => undefined)));
  onCluster(suite);
}

/** A suite of the built package that uses no NATS, and so is not repeated for each version of it. */
export function withoutCluster(name, suite) {
  if (process.env.TEST_NATS_VERSION === undefined && !IS_INLINE_RUN) describe(name, suite);
}

export function onCluster(suite) {
  describe('on a cluster', () => {
    let dev;
    beforeAll(async () => {
      dev = await (CHOSEN_SERVER_COUNT === 3
        ? startExternalCluster({ count: 3, regions: ['b', 'c'] })
        : startDevCluster({ nodes: 3, regions: ['a', 'b', 'c'], cpus: 1 }));
    });
    afterAll(() => dev?.stop());
    suite(builtMode('cluster', () => dev));
  });
}

async function connectInline(_entry, options) {
  const { settle } = await import('../../api/src/cluster-options.js');
  const { startInlineJob } = await import('../../api/src/inline-job.js');
  return (await startInlineJob(settle('connect', { cluster: false, logLevel: 'error', ...options }, {}))).cluster;
}

function builtMode(name, dev) {
  const processes = name === 'processes';
  const open = (entry, options) =>
    connect({ entry, cluster: dev()?.token ?? false, processes, logLevel: 'error', ...options });
  return {
    ...modeOf({ name, open, capabilities: CAPABILITIES }),
    dev,
    project: (files) => project(files, { VISOR_CLUSTER: dev()?.token ?? '' }, processes ? ['--processes'] : []),
  };
}

function modeOf({ name, open, capabilities }) {
  const has = (capability) => {
    if (!CAPABILITIES.includes(capability)) throw new Error(`"${capability}" is none of ${CAPABILITIES.join(', ')}.`);
    return capabilities.includes(capability);
  };
  const leftOut = Object.assign(() => {}, { each: () => () => {} });
  return {
    name,
    isCluster: name === 'cluster',
    /** Whether each agent has a process of its own. */
    hasProcesses: name === 'cluster' || name === 'processes',
    has,
    /** Vitest's `test`, for a test that exists only in the modes that have the capability. */
    testIf: (capability) => (has(capability) ? test : leftOut),
    /** A job that ends with the test. */
    async connect(entry, options) {
      const cluster = await open(entry, options);
      onTestFinished(() => cluster.close());
      return cluster;
    },
    /** A job for the whole suite. Call what this returns to get it. */
    share(entry, options) {
      let cluster;
      beforeAll(async () => {
        cluster = await open(entry, options);
      });
      afterAll(() => cluster?.close());
      return () => cluster;
    },
  };
}

/** Gives the jobs of a suite a `VISOR_HOME`, so that no other mode sees its local store. Call it before `share`. */
export function ownHome() {
  const home = join(tmpdir(), `visor-home-${randomUUID()}`);
  beforeAll(() => {
    mkdirSync(home, { mode: 0o700 });
    vi.stubEnv('VISOR_HOME', home);
  });
  afterAll(() => rmSync(home, { recursive: true, force: true }));
  return home;
}

/** A folder of files outside the checkout, and ways to run them. `runFlags` go to each `visor run`. */
export function project(files, baseEnv = {}, runFlags = []) {
  const folder = temporaryFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  const start = (command, args, env) => {
    const options = { cwd: folder, env: { ...process.env, VISOR_HOME: join(folder, '.home'), ...baseEnv, ...env } };
    const running = watch(spawn(command, args, options));
    onTestFinished(async () => {
      running.child.kill('SIGKILL');
      await running.ended;
    });
    return running;
  };
  const cli = (args) => (args[0] === 'run' ? [CLI, 'run', ...runFlags, ...args.slice(1)] : [CLI, ...args]);
  const finish = async (running) => ({ code: await running.ended, stdout: running.stdout, stderr: running.stderr });
  return {
    folder,
    start: (args, env) => start(process.execPath, cli(args), env),
    visor: (args, env) => finish(start(process.execPath, cli(args), env)),
    startNode: (args, env) => start(process.execPath, args, env),
    node: (args, env) => finish(start(process.execPath, args, env)),
    command: (command, args, env) => finish(start(command, args, env)),
    /** Makes `import 'taskvisor'` work without `visor run`. */
    install() {
      mkdirSync(join(folder, 'node_modules'), { recursive: true });
      symlinkSync(ROOT, join(folder, 'node_modules', 'taskvisor'));
      return this;
    },
  };
}
