import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import type { VisorError } from '@taskvisor/base';
import {
  type ClusterMember,
  formatAddress,
  type NodeToken,
  openControlPlane,
  parseAddress,
  readStateFile,
  writeStateFile,
} from '@taskvisor/control';
import { countCpus, countMemoryMb, currentPlatform, defaultMaxAgents } from '@taskvisor/process';
import { startJobHost } from '../jobs/job-host.js';
import { checkPortFree, hostFacing, isWildcard } from './addresses.js';
import { lockFolder } from './folder-lock.js';
import { DEFAULT_BIND, DEFAULT_PORT, DEFAULT_REGION, type NodeOptions, nodeFolder } from './node-options.js';
import { withTeardown } from './teardown.js';

const IDLE_CHECK_MS = 250;

/** What every daemon needs from the command that starts it. */
export interface DaemonContext {
  /** Of Taskvisor. */
  version: string;
  log(line: string): void;
}

export interface Visor {
  member: ClusterMember;
  /** Settles only if the visor cannot go on. It must still be closed. */
  failed: Promise<VisorError>;
  /** Takes no new work, and resolves when what runs here has finished or moved, or after `DRAIN_MS`. */
  drain(): Promise<void>;
  close(): Promise<void>;
}

/** Starts a visor, and resolves once it is a member that takes commands. */
export function startVisor(
  token: NodeToken,
  name: string,
  options: NodeOptions,
  context: DaemonContext,
): Promise<Visor> {
  const {
    bind = DEFAULT_BIND,
    port = DEFAULT_PORT,
    region = DEFAULT_REGION,
    labels = {},
    cpus = countCpus(),
  } = options;
  const { log, version } = context;
  return withTeardown(async (teardown) => {
    const folder = nodeFolder(name);
    const refusal =
      `A visor named "${name}" already runs from ${folder}. ` +
      'For another node on this machine, give it its own --name and --port.';
    teardown.add(await lockFolder(folder, refusal));
    await checkPortFree(bind, port, '--port');

    let fail = (_error: VisorError): void => {};
    const failed = new Promise<VisorError>((resolve) => {
      fail = resolve;
    });
    let isAtWork = (): boolean => false;
    let lastRefusal = '';
    const charterFile = join(folder, 'charter.json');
    const saved = readStateFile<{ charter: string }>(charterFile, ({ charter }) => typeof charter === 'string');
    const plane = await openControlPlane(token, {
      memory: { known: saved?.charter, save: (charter) => writeStateFile(charterFile, { charter }) },
      onRefused(error) {
        // A rotated token never becomes valid again, so the visor exits once its jobs are done. Refused credentials
        // may, so it stays for those.
        if (error.code === 'TOKEN_REFUSED' && !isAtWork()) return fail(error);
        if (error.message !== lastRefusal) log(error.message);
        lastRefusal = error.message;
      },
      onConnection: (up) => log(up ? 'NATS is back.' : 'Lost NATS. Running jobs go on while the visor reconnects.'),
    });
    teardown.add(plane.close);

    const node = { name, region, labels, cpus, memoryMb: countMemoryMb(), platform: currentPlatform() };
    const instance = randomBytes(12).toString('hex');
    const jobs = await startJobHost({
      plane,
      token,
      node,
      instance,
      bind,
      port,
      folder,
      maxAgents: options.maxAgents ?? defaultMaxAgents(cpus),
      log,
    });
    teardown.add(() => jobs.close());
    isAtWork = () => jobs.status().jobs.length > 0;

    const advertised = parseAddress(options.advertise ?? '');
    const member: ClusterMember = {
      node,
      instance,
      host: advertised?.host ?? (isWildcard(bind) ? await hostFacing(token.servers, bind) : bind),
      port: advertised?.port ?? jobs.port,
      exchangeKey: jobs.exchangeKey,
      protocol: jobs.protocol,
      version,
      get status() {
        return jobs.status();
      },
    };
    plane.serve(member, (payload) => jobs.handleCommand(payload));
    await plane.announce(member, (error) => {
      if (!isAtWork()) return fail(error);
      // Any holder of the node token can claim a name, and that must not end a job.
      log(`${error.message} This visor exits when its jobs have ended.`);
      const timer = setInterval(() => isAtWork() || fail(error), IDLE_CHECK_MS).unref();
      void failed.then(() => clearInterval(timer));
    });
    return { member, failed, drain: jobs.drain, close: teardown.close };
  });
}

/** The line that tells people that a node is ready. */
export function describeMember({ node, host, port }: ClusterMember): string {
  const cpus = `${node.cpus} CPU${node.cpus === 1 ? '' : 's'}`;
  return `Node ${node.name} is ready at ${formatAddress(host, port)}, in region ${node.region}, with ${cpus}.`;
}
