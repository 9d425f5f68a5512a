import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { delimiter, dirname, join, sep } from 'node:path';
import { log } from '@taskvisor/base';
import { findPackage, type Installed, installShipment, isInside, type Shipment } from '@taskvisor/bundle';
import type { Launcher } from '@taskvisor/core';
import { agentEnvironment } from '@taskvisor/process';
import type { AgentKind } from '../agent-kind.js';
import { launcherOf } from '../local-launcher.js';
import { processAgents } from '../process/process-agents.js';
import { makeCopyFolder, removeCopyFolder } from './copy-folder.js';
import { describeFiles, keepWrittenFiles } from './written-files.js';

export interface RehearsalOptions {
  shipment: Shipment;
  /** The master's own runtime. */
  runtimeDir: string;
  /** The local store, which stands in for a cluster's. */
  storeFolder: string;
  env: Record<string, string>;
  memoryMb: number | undefined;
  silenceMs: number;
}

// The local store needs it, and no node does, so it is not shipped.
const STORE_PACKAGE = 'lmdb';

/** Runs a job's agents in children of this process, from a copy of the shipment that is installed as on a node. */
export async function openRehearsalLauncher(options: RehearsalOptions): Promise<Launcher> {
  const folder = makeCopyFolder();
  let agents: AgentKind | undefined;
  let keepWritten = (): void => {};
  const cleanUp = (): void => {
    if (!process.listeners('exit').includes(cleanUp)) return;
    process.off('exit', cleanUp);
    agents?.abandon?.();
    try {
      keepWritten();
      removeCopyFolder(folder);
    } catch (error) {
      log.warn(
        `The rehearsal's copy is left in ${folder}, as tasks may have written to it. ${(error as Error).message}`,
      );
    }
  };
  process.on('exit', cleanUp);
  try {
    const installed = await install(options.shipment, folder);
    agents = agentsIn(installed, options);
    const before = describeFiles(installed.root);
    keepWritten = () => keepWrittenFiles(installed, before, dirname(folder));
  } catch (error) {
    cleanUp();
    throw error;
  }
  const launcher = launcherOf(agents);
  return { ...launcher, close: () => launcher.close().finally(cleanUp) };
}

async function install({ digest, manifest, parts }: Shipment, folder: string): Promise<Installed> {
  async function* read(wanted: string): AsyncIterable<Uint8Array> {
    yield* parts.find((part) => part.digest === wanted)?.read() ?? [manifest];
  }
  const [cacheDir, into] = [join(folder, 'cache'), join(folder, 'job')];
  const installed = await installShipment({ digest, fetch: async (wanted) => read(wanted), cacheDir, into });
  rmSync(cacheDir, { recursive: true });
  return installed;
}

function agentsIn({ root, cwd, entry, program, runtimeDir }: Installed, options: RehearsalOptions): AgentKind {
  const { memoryMb, silenceMs } = options;
  const spared = [tmpdir(), options.storeFolder];
  const library = findPackage(STORE_PACKAGE, options.runtimeDir)?.real;
  if (library !== undefined) {
    mkdirSync(join(runtimeDir, 'node_modules'), { recursive: true });
    symlinkSync(library, join(runtimeDir, 'node_modules', STORE_PACKAGE), 'junction');
    // With what it depends on, which lies in the same outermost node_modules.
    spared.push(library.replace(/([\\/]node_modules)[\\/].*/s, '$1'));
  }
  // From a folder such as the home, that would also hide what a server has too.
  const project = [homedir(), root].some((path) => isInside(process.cwd(), path)) ? undefined : process.cwd();
  const env = { ...withoutProjectCommands(agentEnvironment({})), ...options.env };
  const copy = { root, cwd, program, project, spared: spared.filter((folder) => isInside(process.cwd(), folder)) };
  return processAgents({ source: '', entry, runtimeDir, env, memoryMb, silenceMs, copy });
}

// `npm run` puts the commands of the project's packages on the path, where no server has them.
function withoutProjectCommands(env: Record<string, string>): Record<string, string> {
  const folders = env.PATH?.split(delimiter).filter((folder) => !folder.endsWith(`node_modules${sep}.bin`));
  return folders === undefined ? env : { ...env, PATH: folders.join(delimiter) };
}
