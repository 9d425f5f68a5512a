import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { VisorError } from '@taskvisor/base';
import {
  type ClusterMember,
  type ControlPlane,
  forgetCluster,
  formatToken,
  openControlPlane,
  saveCluster,
  savedClusterFile,
  writeSecretFile,
} from '@taskvisor/control';
import { countCpus } from '@taskvisor/process';
import { type Child, describeExit } from '../processes/child.js';
import { startReaper } from '../processes/reaper.js';
import type { Tokens } from '../server/identity.js';
import { findNatsServer } from '../server/nats-binary.js';
import type { SyncMode } from '../server/nats-config.js';
import { startServer } from '../server/server.js';
import { checkNodeOptions, DEFAULT_REGION } from './node-options.js';
import type { ServeQueues } from './serve-queues.js';
import { withTeardown } from './teardown.js';

const SAVED_NAME = 'dev';
const LOOPBACK = '127.0.0.1';
const JOIN_TIMEOUT_MS = 60_000;
// For when this process is killed. The saved name stays if a later dev cluster has taken it.
const CLEAN_UP_SCRIPT = '[ "$(cat "$1/saved.json")" = "$(cat "$2")" ] && rm -f "$2"; rm -rf "$1"';

export interface DevOptions {
  nodes?: number;
  /** Dealt out to the nodes in turn. */
  regions?: string[];
  /** For each node. */
  cpus?: number;
  /** By default `periodic`, since the state is thrown away. */
  sync?: SyncMode;
  /** The script of the `visor` command. */
  cliFile: string;
  serveQueues: ServeQueues;
  log(line: string): void;
}

export interface DevCluster extends Tokens {
  natsPid: number;
  nodes: { name: string; region: string; pid: number; port: number }[];
  close(): Promise<void>;
}

/** Starts a throw-away cluster of real processes on loopback. A visor that dies is not restarted. */
export async function startDev(options: DevOptions): Promise<DevCluster> {
  const { regions, nodes: count = regions?.length ?? 3, cpus = Math.ceil(countCpus() / count), log } = options;
  for (const region of regions ?? []) checkNodeOptions({ region });
  const program = findNatsServer();
  return withTeardown(async (teardown) => {
    const folder = mkdtempSync(join(tmpdir(), 'visor-dev-'));
    teardown.add(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
    const reaper = startReaper({ script: CLEAN_UP_SCRIPT, args: [folder, savedClusterFile(SAVED_NAME)] });
    teardown.add(reaper.close);
    const { sync = 'periodic' } = options;
    const server = await startServer({ program, folder, bind: LOOPBACK, port: 0, sync, reaper, log });
    teardown.add(server.close);
    const { token, nodeToken } = server.localTokens;
    const tokenFile = join(folder, 'node-token');
    writeSecretFile(tokenFile, formatToken(nodeToken));

    teardown.add(await options.serveQueues(token));

    const plane = await openControlPlane(token);
    teardown.add(plane.close);
    const children: Child[] = [];
    let ending = false;
    teardown.add(() => {
      ending = true;
      return Promise.all(children.map((child) => child.stop()));
    });
    const nodes = await Promise.all(
      Array.from({ length: count }, async (_, index) => {
        const name = `node-${index + 1}`;
        const region = regions?.[index % regions.length] ?? DEFAULT_REGION;
        const flags = [`--name=${name}`, `--region=${region}`, `--cpus=${cpus}`, `--bind=${LOOPBACK}`, '--port=0'];
        const child = reaper.spawn(process.execPath, [options.cliFile, 'join', tokenFile, ...flags], {
          env: { ...process.env, VISOR_HOME: folder },
        });
        children.push(child);
        createInterface({ input: child.stderr }).on('line', (line) => {
          // The caller reports all the nodes at once.
          if (!ending && !line.startsWith(`Node ${name} is ready`)) log(`${name}: ${line}`);
        });
        const { port } = await joined(plane, name, child);
        void child.ended.then((exit) => ending || log(`${name} ${describeExit(exit)}. It is not started again.`));
        return { name, region, pid: child.pid, port };
      }),
    );
    await plane.close();

    saveCluster(SAVED_NAME, token);
    teardown.add(() => forgetCluster(SAVED_NAME, token.clusterId));
    copyFileSync(savedClusterFile(SAVED_NAME), join(folder, 'saved.json'));
    return { token, nodeToken, natsPid: server.pid, nodes, close: teardown.close };
  });
}

function joined(plane: ControlPlane, name: string, child: Child): Promise<ClusterMember> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(child.stop, JOIN_TIMEOUT_MS);
    plane.watchMembers((member) => {
      if (member.node.name !== name) return;
      clearTimeout(timer);
      resolve(member);
    });
    void child.ended.then((exit) => {
      clearTimeout(timer);
      reject(new VisorError('VISOR_FAILED', `The visor of ${name} ${describeExit(exit)} before it joined.`));
    });
  });
}
