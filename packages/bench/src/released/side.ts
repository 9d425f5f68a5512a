import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { installInto, startDevCluster, type Version } from '@taskvisor/testkit';
import type { Timing } from '../measure.js';

const WORKERS = 2;

/** A master in a process of its own, which works only when it is its turn. */
export interface Master {
  /** Does the work once, and gives the units a second. */
  takeTurn(): Promise<number>;
  close(): Promise<void>;
}

/** One side of the comparison: a version, with a project and a cluster of its own. */
export interface Side {
  start(name: string, mode: string): Master;
  close(): Promise<void>;
}

export async function openSide(version: Version): Promise<Side> {
  const cluster = await startDevCluster({ nodes: WORKERS, cpus: 1 }, version);
  const cwd = mkdtempSync(join(tmpdir(), 'visor-bench-'));
  cpSync(new URL('..', import.meta.url), cwd, { recursive: true });
  installInto(cwd, version);
  return {
    start(name, mode) {
      const env = {
        ...process.env,
        VISOR_HOME: join(cwd, 'home'),
        VISOR_CLUSTER: mode === 'cluster' ? cluster.token : '',
      };
      const args = [version.cli, 'run', `--agents=${WORKERS}`, 'programs/turns.ts', name];
      const child = spawn(process.execPath, args, { cwd, env, stdio: ['pipe', 'pipe', 'inherit'] });
      const closed = once(child, 'close');
      const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
      // A master that has ended is reported by its turn.
      child.stdin.on('error', () => {});
      return {
        async takeTurn() {
          child.stdin.write('\n');
          const { done, value } = await lines.next();
          if (done) throw new Error(`The ${version.name} master of "${name}" ended before its turn was over.`);
          const { units, ms }: Timing = JSON.parse(value);
          return (units * 1000) / ms;
        },
        async close() {
          child.stdin.end();
          await closed;
        },
      };
    },
    async close() {
      await cluster.stop();
      rmSync(cwd, { recursive: true, force: true });
    },
  };
}
