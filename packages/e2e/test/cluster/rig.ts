import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';
import { startDevCluster } from '../../../testkit/src/dev-cluster.js';

export { freePort } from '../../../testkit/src/free-port.js';

export const ROOT = fileURLToPath(new URL('../../../..', import.meta.url));
export const CLI = join(ROOT, 'dist', 'cli.cjs');

/** A real cluster with one CPU on each node, and a folder for programs. All of it ends with the test. */
export async function startRig({ nodes }) {
  const cluster = await startDevCluster({ nodes, cpus: 1 });
  onTestFinished(() => cluster.stop());
  return rigOn(cluster);
}

/** The same on a cluster that outlives the test. */
export function rigOn(cluster) {
  const folder = temporaryFolder();
  const visor = (args, env = {}) => {
    const options = { cwd: folder, env: { ...process.env, VISOR_HOME: join(folder, 'home'), ...env } };
    const command = watch(spawn(process.execPath, [CLI, ...args], options));
    onTestFinished(async () => {
      command.child.kill('SIGTERM');
      command.child.kill('SIGCONT');
      await command.ended;
    });
    return command;
  };
  writeFileSync(join(folder, 'token'), cluster.token, { mode: 0o600 });
  writeFileSync(join(folder, 'node-token'), cluster.nodeToken, { mode: 0o600 });

  const run = (source, { env, flags = [] } = {}) => {
    writeFileSync(join(folder, 'program.ts'), source);
    return visor(['run', '--cluster', join(folder, 'token'), ...flags, 'program.ts'], env);
  };
  return {
    ...cluster,
    folder,
    visor,
    run,
    join: (name, flags = []) =>
      visor(['join', 'node-token', `--name=${name}`, '--cpus=1', '--bind=127.0.0.1', '--port=0', ...flags]),
    /** Runs a program that must succeed and say nothing on stderr, and gives its stdout. */
    async output(source, options) {
      const master = run(source, options);
      if ((await master.ended) !== 0 || master.stderr !== '') throw new Error(`The master said: ${master.stderr}`);
      return master.stdout;
    },
  };
}

/** Collects a process's output. `ended` gives its exit code, or its signal. */
export function watch(child) {
  const command = {
    child,
    stdout: '',
    stderr: '',
    ended: once(child, 'close').then(([code, signal]) => code ?? signal),
    until: (condition) =>
      until(condition).catch((error) => {
        throw new Error(`${error.message}\nstdout: ${command.stdout}\nstderr: ${command.stderr}`);
      }),
  };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      command[name] += text;
    });
  }
  return command;
}

export function temporaryFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'visor-test-')));
  // An item that was given up, in a job that outlives the test, may still be writing there.
  onTestFinished(() => vi.waitFor(() => rmSync(folder, { recursive: true, force: true }), 10_000));
  return folder;
}

/** A condition that is costly to check, as by running a command, is checked less often. */
export function until(condition) {
  let nextMs = 0;
  const check = async () => {
    const startMs = performance.now();
    if (startMs < nextMs) return false;
    const result = await condition();
    nextMs = performance.now() + Math.min(performance.now() - startMs, 1000);
    return result;
  };
  return vi.waitUntil(check, { timeout: 90_000, interval: 25 });
}

/** An orphan that nobody reaps stays a zombie, which is not running. */
export function isRunning(pid) {
  if (process.platform !== 'linux') return /^\s*[^Z\s]/.test(spawnSync('ps', ['-o', 'stat=', '-p', `${pid}`]).stdout);
  try {
    return !/\) [ZX] [^)]*$/.test(readFileSync(`/proc/${pid}/stat`, 'latin1'));
  } catch {
    return false;
  }
}
