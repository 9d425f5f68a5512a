import type { KeyObject } from 'node:crypto';
import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import {
  type ControlPlane,
  installShipment,
  KeyExchange,
  type Launch,
  type LaunchReply,
  type NodeInfo,
  trimCache,
} from '@taskvisor/cluster';
import { VISOR_PROTOCOL, VisorError } from '@taskvisor/wire';
import { HostedJob } from './hosted-job.js';
import { LaunchGuard } from './launch-guard.js';
import { openMeshPort } from './mesh-port.js';

const MAX_CACHE_BYTES = 2 * 1024 ** 3;

export interface JobHostOptions {
  plane: ControlPlane;
  operatorPublicKey: KeyObject;
  node: NodeInfo;
  instance: string;
  bind: string;
  /** 0 for any. */
  port: number;
  /** This visor's own. Its `jobs` and `cache` folders are the job host's. */
  folder: string;
  maxAgents: number;
  log(line: string): void;
}

export interface JobHost {
  port: number;
  exchangeKey: string;
  protocol: number;
  /** Gives the reply to a command from NATS, whatever is in it. */
  handleCommand(payload: Uint8Array): Promise<Uint8Array>;
  /** Ends every job, and resolves when their agents and folders are gone. */
  close(): Promise<void>;
}

/** The part of a visor that takes launches, opens the node's port and runs agents. */
export async function startJobHost(options: JobHostOptions): Promise<JobHost> {
  const { plane, node, operatorPublicKey, instance, maxAgents, log } = options;
  const exchange = new KeyExchange();
  const guard = new LaunchGuard({ operatorPublicKey, node: node.name, instance });
  // One that is ending stays until it is cleared away, perhaps beside a new one with the same id.
  const jobs = new Set<HostedJob>();
  const find = (id: string) => [...jobs].find((job) => job.launch.job === id && !job.isEnding);
  let launches = 0;
  let isClosing = false;

  // The port comes first: if it is taken, the folders may be those of a visor that is running.
  const port = await openMeshPort(options, (preamble) => {
    const job = find(preamble.job);
    if (job === undefined) throw new VisorError('UNKNOWN_JOB', `Node ${node.name} does not have the job.`);
    return job.admit(preamble);
  });
  const { jobsDir, cacheDir } = await prepareFolders(options.folder).catch((error) => {
    port.close();
    throw error;
  });

  const begin = (launch: Launch) => {
    if (isClosing) throw new VisorError('VISOR_STOPPING', 'The visor is stopping.');
    const earlier = find(launch.job);
    // A master that missed the reply asks again. One that gave this node up for lost comes with a new key.
    if (earlier?.launch.exchangeKey === launch.exchangeKey) return;
    const controlKey = exchange.controlKey(launch.exchangeKey, launch.job);
    earlier?.end('its master launched it again');

    const folder = join(jobsDir, `${launch.job}-${++launches}`);
    const job = new HostedJob(launch, controlKey, {
      node: node.name,
      folder,
      maxAgents,
      countAgents: () => [...jobs].reduce((sum, each) => sum + each.countAgents(), 0),
      install: (signal) => {
        const fetch = (digest: string) => plane.code.get(digest);
        return installShipment({ digest: launch.digest, fetch, cacheDir, into: folder, signal });
      },
      log: (line) => log(`job ${launch.job} ${line}`),
    });
    log(`job ${launch.job} launched`);
    jobs.add(job);
    job.ended
      .then(() => {
        jobs.delete(job);
        return trimCache(cacheDir, MAX_CACHE_BYTES);
      })
      .catch((error: Error) => log(`could not trim the code cache: ${error.message}`));
  };

  const obey = (payload: Uint8Array): LaunchReply => {
    try {
      begin(guard.admit(payload));
      return { ok: true };
    } catch (error) {
      const { code, message } = error as VisorError;
      if (code !== 'STALE_EPOCH') log(`refused a command: ${message}`);
      return { ok: false, code, message, epoch: guard.epoch };
    }
  };

  return {
    port: port.port,
    exchangeKey: exchange.publicKey,
    protocol: VISOR_PROTOCOL,
    handleCommand: async (payload) => Buffer.from(JSON.stringify(obey(payload))),
    async close() {
      isClosing = true;
      port.close();
      for (const job of jobs) job.end('the visor is stopping');
      await Promise.all([...jobs].map((job) => job.ended));
    },
  };
}

async function prepareFolders(folder: string): Promise<{ jobsDir: string; cacheDir: string }> {
  const jobsDir = join(folder, 'jobs');
  await rm(jobsDir, { recursive: true, force: true, maxRetries: 3 });
  await mkdir(jobsDir, { recursive: true, mode: 0o700 });
  return { jobsDir, cacheDir: join(folder, 'cache') };
}
