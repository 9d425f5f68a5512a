import { spawn } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { connect } from 'taskvisor';
import { afterAll, beforeAll, describe, onTestFinished } from 'vitest';
import { startExternalCluster } from '../../testkit/src/external-cluster.js';
import { startDevCluster } from '../../testkit/src/index.js';
import { CHOSEN_SERVER_COUNT } from '../../testkit/src/nats-servers.js';
import { CLI, ROOT, temporaryFolder, watch } from './cluster/rig.js';

/** Runs a suite twice: in threads, and on three real visors with one CPU each, in the regions a, b and c. */
export function inBothModes(suite) {
  withoutCluster('in threads', () => suite(modeOn(() => undefined, false)));
  onCluster(suite);
}

/** A suite that uses no NATS, and so is not repeated for each version of it. */
export function withoutCluster(name, suite) {
  if (process.env.TEST_NATS_VERSION === undefined) describe(name, suite);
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
    suite(modeOn(() => dev, true));
  });
}

function modeOn(dev, isCluster) {
  const open = (entry, options) => connect({ entry, cluster: dev()?.token ?? false, logLevel: 'error', ...options });
  return {
    isCluster,
    dev,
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
    project: (files) => project(files, { VISOR_CLUSTER: dev()?.token ?? '' }),
  };
}

/** A folder of files outside the checkout, and ways to run them. */
export function project(files, baseEnv = {}) {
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
  const finish = async (running) => ({ code: await running.ended, stdout: running.stdout, stderr: running.stderr });
  return {
    folder,
    start: (args, env) => start(process.execPath, [CLI, ...args], env),
    visor: (args, env) => finish(start(process.execPath, [CLI, ...args], env)),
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
