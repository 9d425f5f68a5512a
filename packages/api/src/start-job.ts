import { basename, dirname, join } from 'node:path';
import { type OutputStream, setLogLevel } from '@taskvisor/base';
import { listFiles, listPackages, type Program } from '@taskvisor/bundle';
import { type ClusterJob, openClusterJob } from '@taskvisor/cluster';
import { visorHome } from '@taskvisor/control';
import { type Cluster, FailureTally, type LoopObserver, openCluster, type Store, StoreUse } from '@taskvisor/core';
import { openLocalLauncher, openRehearsalLauncher } from '@taskvisor/local';
import { AGENT_ROLE, pickVariables } from '@taskvisor/process';
import { LocalStore } from '@taskvisor/store-lmdb';
import { ClusterStore } from '@taskvisor/store-nats';
import type { Settings } from './cluster-options.js';
import { jobEnvironment } from './environment/job-environment.js';
import { prepareDigest } from './job-digest.js';
import { packJob } from './pack.js';
import type { DetachedStartup } from './startup.js';

export const KILLED = 'The job was ended by "visor kill".';

// One for each thread: a program is one master, however often it calls `connect`.
const storeUse = new StoreUse();

/** The optional parts are there only on a cluster. */
export interface StartedJob extends Partial<Omit<ClusterJob, 'launcher' | 'token'>> {
  cluster: Cluster;
  failures: FailureTally;
  strict: boolean;
  /** Puts in the job's record and log an error that is printed only after closing, by Node or with `showError`. */
  noteError(text: string): void;
  /** Prints an error that is in the log already. */
  showError(text: string): void;
}

interface Start {
  args: string[];
  /** Whose output the master stores in the job's log. A server that calls `connect` keeps its own to itself. */
  logs: 'all' | 'agents' | 'none';
  codeDigest?: string | (() => string) | undefined;
  observer?: (() => LoopObserver) | undefined;
}

export async function startJob(program: Program, settings: Settings, how: Start): Promise<StartedJob> {
  const start = { ...how, codeDigest: await prepareDigest(program, settings.files) };
  const { cluster, files, memoryMb, processes, silenceMs } = settings;
  setLogLevel(settings.logLevel);
  const env = await jobEnvironment(program, settings, cluster === undefined && !settings.rehearse ? 'here' : 'node');
  const cwd = process.cwd();
  const storeFolder = join(visorHome(), 'store');
  if (settings.rehearse) {
    const { runtimeDir } = program;
    const shipment = await packJob(program, settings);
    const launcher = await openRehearsalLauncher({ shipment, runtimeDir, storeFolder, env, memoryMb, silenceMs });
    return begin({ store: new LocalStore(storeFolder), launcher }, settings, start);
  }
  if (cluster === undefined) {
    // Local agents need no copy, but a missing file or package should be found out here, not first on the cluster.
    await listFiles(files, cwd);
    listPackages(settings.packages, program, cwd);
    return begin(
      {
        store: new LocalStore(storeFolder),
        launcher: await openLocalLauncher({ program, env, memoryMb, processes, silenceMs }),
      },
      settings,
      start,
    );
  }
  const shipment = packJob(program, settings);
  const access = { cluster, shipment, program: basename(program.entry) };
  const job = await openClusterJob({ access, env, memoryMb, silenceMs, runtimeDir: program.runtimeDir });
  return begin(withStore(job), settings, start, shipment);
}

/** For a master on a node, whose code is in the store already, and whose visor keeps its log. */
export async function startDetachedJob(
  { access, settings, codeDigest, env: sent }: DetachedStartup,
  args: string[],
): Promise<StartedJob> {
  const { memoryMb, silenceMs } = settings;
  setLogLevel(settings.logLevel);
  // As in an attached job, agents get what the program's top-level code has made of the variables.
  const env = { ...sent, ...pickVariables([...settings.env, ...Object.keys(sent)]), ...AGENT_ROLE };
  const job = await openClusterJob({ access, env, memoryMb, silenceMs, runtimeDir: dirname(__dirname) });
  return begin(withStore(job), settings, { args, logs: 'none', codeDigest });
}

function withStore(job: ClusterJob): ClusterJob & { store: Store } {
  return { ...job, store: new ClusterStore(job.token, join(visorHome(), 'outbox')) };
}

/** Opens the job on a launcher that is ready, and closes the launcher if that fails. */
export async function begin(
  { launcher, store, report, ending, killed }: Pick<ClusterJob, 'launcher'> & Partial<ClusterJob> & { store: Store },
  { agents, where, logLevel, silenceMs, strict }: Settings,
  { args, logs, codeDigest, observer }: Start,
  packing?: Promise<unknown>,
): Promise<StartedJob> {
  const noteError = (text: string): void => {
    report?.noteFailure(null, text);
    if (logs === 'all') report?.print('stderr', `${text}\n`);
  };
  let isCopying = true;
  const showError = (text: string): void => {
    isCopying = false;
    process.stderr.write(`${text}\n`);
    isCopying = true;
  };
  try {
    await packing;
    const copy = report?.print.bind(report);
    if (copy && logs === 'all') copyOwnOutput((stream, chunk) => isCopying && copy(stream, chunk));
    const copyOutput = logs === 'agents' ? copy : undefined;
    const observers = [observer?.(), report].filter((one) => one !== undefined);
    const failures = new FailureTally((node, text) => report?.noteFailure(node, text));
    const job = {
      agents,
      where,
      args,
      logLevel,
      nodeWaitMs: 2 * silenceMs,
      store,
      storeUse,
      copyOutput,
      codeDigest,
      failures,
    };
    return {
      cluster: openCluster(launcher, job, observers),
      failures,
      strict,
      report,
      ending,
      killed,
      noteError,
      showError,
    };
  } catch (error) {
    report?.conclude('failed', 1);
    noteError((error as Error).message);
    await launcher.close();
    throw error;
  }
}

function copyOwnOutput(copy: (stream: OutputStream, chunk: Uint8Array | string) => void): void {
  for (const name of ['stdout', 'stderr'] as const) {
    const write = process[name].write.bind(process[name]) as (chunk: unknown, ...rest: unknown[]) => boolean;
    process[name].write = (chunk: Uint8Array | string, ...rest: unknown[]) => {
      const hasRoom = write(chunk, ...rest);
      copy(name, chunk);
      return hasRoom;
    };
  }
}
