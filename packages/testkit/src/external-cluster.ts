import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Daemon } from './daemon.js';
import { type NatsServer, type NatsServersOptions, startNatsServers } from './nats-servers.js';
import { CURRENT } from './versions.js';

export interface ExternalCluster {
  token: string;
  natsServers: NatsServer[];
  /** Its `visor init`, in the region a. */
  first: Daemon;
  /** Ends every process of the cluster, and removes its state. */
  stop(): Promise<void>;
}

/** Starts NATS servers, a `visor init --nats` on them, and a further node for each of `regions`. */
export async function startExternalCluster(
  options: NatsServersOptions & { regions: string[] },
  version = CURRENT,
): Promise<ExternalCluster> {
  const nats = await startNatsServers(options);
  const folder = mkdtempSync(join(tmpdir(), 'visor-servers-'));
  const daemons: Daemon[] = [];
  function daemon(region: string, args: string[]): Daemon {
    const made = new Daemon(`node-${region}`, [...args, `--region=${region}`], join(folder, region), version);
    daemons.push(made);
    return made;
  }
  async function stop(): Promise<void> {
    await Promise.all(daemons.map((each) => each.stop('SIGKILL')));
    await nats.stop();
    rmSync(folder, { recursive: true, force: true, maxRetries: 10 });
  }
  try {
    const first = daemon('a', ['init', '--json', `--nats=${nats.urls}`]);
    await first.start();
    const { token, nodeToken } = JSON.parse(first.stdout);
    await Promise.all(options.regions.map((region) => daemon(region, ['join', nodeToken]).start()));
    return { token, natsServers: nats.servers, first, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
