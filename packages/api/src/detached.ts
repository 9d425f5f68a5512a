import { basename, dirname } from 'node:path';
import { text } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { log, setLogLevel, VisorError } from '@taskvisor/base';
import { importModule, type Program, restoreAttributes } from '@taskvisor/bundle';
import { explainOnDetachedMaster, watchMissingPackages } from '@taskvisor/cluster';
import { detachJob, readMasterSetup } from '@taskvisor/control';
import { standInForEnvFiles, startWatchdog } from '@taskvisor/process';
import type { Settings } from './cluster-options.js';
import { jobEnvironment } from './environment/job-environment.js';
import { becomeProgram, exitAfterOutput, exitWithError } from './exit.js';
import { prepareDigest } from './job-digest.js';
import { packJob } from './pack.js';
import { setStartup } from './startup.js';

/**
 * What a detached master is given on its node. The settings name no cluster, since that may be the operator's token.
 */
interface DetachedSettings {
  settings: Settings;
  args: string[];
  env: Record<string, string>;
  codeDigest: string;
}

/** What `main` does under `visor run --detach`: sends the job off, prints its id, and exits. */
export async function detach(
  program: Program,
  { cluster = 'default', ...settings }: Settings,
  { args, isForcedLocal }: { args: string[]; isForcedLocal: boolean },
): Promise<void> {
  if (isForcedLocal) {
    throw new VisorError('BAD_FLAG', '--detach needs a cluster, and the program says "cluster: false". Drop one.');
  }
  const shipment = await packJob(program, settings);
  setLogLevel(settings.logLevel);
  const env = await jobEnvironment(program, { ...settings, cluster }, 'detached');
  const cargo: DetachedSettings = {
    settings: { ...settings, cluster: undefined },
    args,
    env,
    codeDigest: (await prepareDigest(program, settings.files))(),
  };
  const { where } = settings;
  const { job, node } = await detachJob({ cluster, shipment, program: basename(program.entry), where, cargo, env });
  console.log(job);
  console.error(`The job runs on ${node}. See it with "visor logs --follow ${job}" and "visor ps --all".`);
  exitAfterOutput(0);
}

/** The main function of a detached master's process, which a visor has started. */
export async function serveMaster(): Promise<void> {
  try {
    startWatchdog().unref();
    const { entry, program, access, cargo } = readMasterSetup(await text(process.stdin));
    const { settings, args, env, codeDigest } = cargo as DetachedSettings;
    Object.assign(process.env, env);
    const root = dirname(program);
    watchMissingPackages({ node: access.record.master, root });
    setLogLevel(settings.logLevel);
    standInForEnvFiles((_key, warning) => log.warn(warning));
    setStartup({ kind: 'detached', access, root, settings, codeDigest, env });
    becomeProgram(entry, args);
    await restoreAttributes(root);
    await importModule(pathToFileURL(program).href).catch((error: unknown) => {
      explainOnDetachedMaster(error, access, root);
      throw error;
    });
  } catch (error) {
    exitWithError(error);
  }
}
