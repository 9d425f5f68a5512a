import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { CURRENT } from './versions.js';

export interface DevCluster {
  token: string;
  nodeToken: string;
  natsPid: number;
  /** Of `visor dev` itself, which starts NATS again if it dies. */
  supervisorPid: number;
  nodes: { name: string; region: string; pid: number; port: number }[];
  /** The `VISOR_HOME` in which the cluster is saved as "dev". */
  home: string;
  /** What the cluster and its visors have logged so far. */
  log(): string;
  /** Ends every process of the cluster, and removes `home`. */
  stop(): Promise<void>;
}

/** Runs the built `visor dev`, and resolves once every node has joined. */
export async function startDevCluster(
  options: { nodes?: number; regions?: string[]; cpus?: number; sync?: 'always' | 'periodic' } = {},
  version = CURRENT,
): Promise<DevCluster> {
  const home = mkdtempSync(join(tmpdir(), 'visor-home-'));
  const flags = Object.entries(options).flatMap(([name, value]) => (value === undefined ? [] : `--${name}=${value}`));
  const child = spawn(process.execPath, [version.cli, 'dev', '--json', ...flags], {
    // A test that freezes NATS decides when that ends.
    env: { VISOR_NATS_TIMEOUT_MS: '3600000', ...process.env, VISOR_HOME: home },
    // With the IPC channel, the cluster ends even if this process is killed.
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
  });
  const closed = once(child, 'close');
  let log = '';
  child.stderr?.setEncoding('utf8').on('data', (text) => {
    log += text;
  });
  async function stop(): Promise<void> {
    if (!child.killed) child.kill('SIGTERM');
    await closed;
    rmSync(home, { recursive: true, force: true });
  }
  const [line] = await Promise.race([once(createInterface({ input: child.stdout as Readable }), 'line'), closed]);
  if (typeof line === 'string') return { ...JSON.parse(line), supervisorPid: child.pid, home, log: () => log, stop };
  await stop();
  throw new Error(`"visor dev" ended before it was ready:\n${log}`);
}
