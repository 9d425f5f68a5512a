import { createHash } from 'node:crypto';
import { existsSync, lstatSync, mkdirSync, mkdtempSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { succeed, writeFiles } from '../install/checkout.js';

/** What is installed once, and then serves many rows. */
export interface Project {
  name: string;
  files: Record<string, string>;
  install: string[][];
}

/** A function whose value must be the same under plain Node, in threads and on a cluster. */
export interface Row {
  name: string;
  project: Project;
  /** One of them is `work.*`, whose default export is that function. */
  files: Record<string, string>;
  /** The package of the project that the row's folder lies in. */
  within?: string;
  /** How plain Node gets to run TypeScript. */
  compiler?: 'tsc' | 'tsx';
  flags?: string[];
  /** Packages of the project that must not travel. */
  leaves?: string[];
  /** What a cluster must say without `flags`. */
  refusal?: string;
  isQuick?: boolean;
}

export const NPM_INSTALL = ['npm', 'install', '--ignore-scripts', '--no-audit', '--no-fund', '--prefer-offline'];
export const PNPM_INSTALL = ['npx', '--yes', 'pnpm@10.34.9', 'install', '--ignore-scripts', '--no-frozen-lockfile'];
export const YARN_1 = ['npx', '--yes', '--package=yarn@1.22.22', 'yarn'];
export const YARN_4 = ['npx', '--yes', '--package=@yarnpkg/cli-dist@4.18.1', 'yarn'];

/** Installs stay here between runs. It is outside the checkout, whose own packages a project must not find. */
export const INSTALLS = join(realpathSync(tmpdir()), `taskvisor-packages-${process.getuid()}`);

export function makeInstallsFolder(): void {
  mkdirSync(INSTALLS, { recursive: true, mode: 0o700 });
  if (lstatSync(INSTALLS).uid !== process.getuid()) throw new Error(`${INSTALLS} is another user's. Set TMPDIR.`);
}

export async function install(project: Project): Promise<string> {
  const folder = join(INSTALLS, digestOf([project, process.version]));
  if (existsSync(folder)) return folder;
  const unfinished = writeFiles(mkdtempSync(`${folder}-`), project.files);
  try {
    const env = await installerSettings();
    for (const command of project.install) await succeed(unfinished, command, env);
    if (!existsSync(folder)) renameSync(unfinished, folder);
  } finally {
    rmSync(unfinished, { recursive: true, force: true });
  }
  return folder;
}

/** Every installer asks npm's registry and nobody else, and addons are built from this Node's own headers. */
export async function installerSettings() {
  const registry = await succeed(tmpdir(), ['npm', 'config', 'get', 'registry']);
  return {
    npm_config_registry: registry,
    npm_config_update_notifier: 'false',
    npm_config_nodedir: dirname(dirname(process.execPath)),
    CFLAGS: '-O0',
    CXXFLAGS: '-O0',
    YARN_NPM_REGISTRY_SERVER: registry.replace(/\/$/, ''),
    YARN_UNSAFE_HTTP_WHITELIST: new URL(registry).hostname,
    YARN_ENABLE_TELEMETRY: '0',
    YARN_ENABLE_SCRIPTS: '0',
    YARN_ENABLE_IMMUTABLE_INSTALLS: '0',
  };
}

function digestOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 12);
}
