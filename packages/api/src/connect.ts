import { fileURLToPath } from 'node:url';
import { log, VisorError } from '@taskvisor/base';
import { type Cluster, isAgent } from '@taskvisor/core';
import { build } from './build.js';
import { type ClusterOptions, settle } from './cluster-options.js';
import { KILLED, startJob } from './start-job.js';
import { currentStartup } from './startup.js';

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
  const startup = currentStartup();
  const command = startup.kind === 'visor-run' ? startup : undefined;
  if (command?.flags.detach) {
    throw new VisorError('BAD_FLAG', '--detach needs a program that calls main(), and this one calls connect().');
  }
  const settings = settle('connect', rest, command?.flags ?? {});
  const path = String(entry).startsWith('file:') ? fileURLToPath(entry) : String(entry);
  const job = await startJob(await build(path), settings, { args: [], logs: 'agents', observer: command?.observer });
  void job.killed?.then(() => {
    log.error(KILLED);
    job.report?.conclude('killed', null);
    return job.cluster.close();
  });
  return job.cluster;
}
