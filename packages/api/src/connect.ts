import { fileURLToPath } from 'node:url';
import { listFiles, type Program, packProgram } from '@taskvisor/bundle';
import { openClusterLauncher } from '@taskvisor/cluster';
import {
  type Cluster,
  isAgent,
  type Launcher,
  openCluster,
  pickVariables,
  setLogLevel,
  VisorError,
} from '@taskvisor/core';
import { openLocalLauncher } from '@taskvisor/local';
import { type ClusterOptions, type Settings, settle } from './cluster-options.js';
import { build, launchContext, rethrowAsOurs } from './launch-context.js';

/**
 * Starts a job from a server or a test, where `main` does not fit. Agents load `entry`, which defines the tasks or
 * imports them. Call `close()` when done.
 */
export async function connect(options: ClusterOptions & { entry: string | URL }): Promise<Cluster> {
  if (isAgent()) {
    throw new VisorError(
      'CONNECT_IN_AGENT',
      'connect() was called in an agent, which runs all the top-level code of its entry. Move the tasks to a module ' +
        'of their own and give that as "entry", or use main().',
    );
  }
  const { entry, ...rest } = options ?? {};
  if (typeof entry !== 'string' && !(entry instanceof URL)) {
    throw new VisorError(
      'BAD_OPTION',
      "connect() needs the module that defines the tasks: connect({ entry: new URL('./tasks.js', import.meta.url) }).",
    );
  }
  const settings = settle('connect', rest, launchContext.flags);
  const path = String(entry).startsWith('file:') ? fileURLToPath(entry) : String(entry);
  return startJob(await build(path), settings, []);
}

export async function startJob(program: Program, settings: Settings, args: string[]): Promise<Cluster> {
  const { agents, where, logLevel, silenceMs } = settings;
  setLogLevel(logLevel);
  const launcher = await openLauncher(program, settings);
  try {
    const job = { agents, where, args, logLevel, nodeWaitMs: 2 * silenceMs };
    return openCluster(launcher, job, launchContext.observer?.());
  } catch (error) {
    await launcher.close();
    throw error;
  }
}

async function openLauncher(program: Program, settings: Settings): Promise<Launcher> {
  const { cluster, files, memoryMb, silenceMs } = settings;
  const env = pickVariables(settings.env);
  const cwd = process.cwd();
  if (cluster === undefined) {
    // Threads need no copy, but a file that is missing should be found out here, not first on the cluster.
    await listFiles(files, cwd).catch(rethrowAsOurs);
    return openLocalLauncher({ program, env, memoryMb });
  }
  const shipment = packProgram(program, { files, cwd }).catch(rethrowAsOurs);
  const { runtimeDir } = program;
  const launcher = await openClusterLauncher({ cluster, shipment, env, memoryMb, silenceMs, runtimeDir });
  try {
    await shipment;
    return launcher;
  } catch (error) {
    await launcher.close();
    throw error;
  }
}
