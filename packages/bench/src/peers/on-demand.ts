import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { isQuick } from '../options.js';

// Outside the project, so that npm, which looks in the folders above, can never find the project's node_modules.
const PEERS_FOLDER = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'taskvisor-bench');

/** A peer that this machine cannot fetch or run. */
export class PeerMissing extends Error {}

/** Starts the peers that are shown but not judged: none in a quick run. One that cannot be had is named, and left out. */
export async function otherPeers<T>(...starts: (() => T | Promise<T>)[]): Promise<T[]> {
  const started: T[] = [];
  for (const start of isQuick ? [] : starts) {
    try {
      started.push(await start());
    } catch (error) {
      if (!(error instanceof PeerMissing)) throw error;
      console.log(`\nLeft out of the next table: ${error.message}`);
    }
  }
  return started;
}

/** Gives the path of an npm package's main file, after installing it if need be. */
export function npmPeer(name: string, version: string): string {
  const folder = npmProject(`${name}-${version}`, [`${name}@${version}`]);
  return createRequire(join(folder, 'package.json')).resolve(name);
}

/** Gives the folder of a project that has these packages, after installing them if need be. */
export function npmProject(name: string, packages: string[]): string {
  return fetched(name, 'Check that npm can reach its registry.', (cwd) => {
    writeFileSync(join(cwd, 'package.json'), '{ "private": true }\n');
    const flags = ['--prefix', cwd, '--no-global', '--ignore-scripts', '--no-audit', '--no-fund'];
    execFileSync('npm', ['install', ...flags, ...packages], { cwd, stdio: 'pipe' });
  });
}

/**
 * Unpacks what the system lacks of some Debian packages, without installing it: no root is needed, and no service
 * starts. Gives the folder that stands for `/`, and the environment to run them in.
 */
export function aptPeer(name: string, packages: string[]): { root: string; env: NodeJS.ProcessEnv } {
  const root = fetched(name, 'It needs Debian or Ubuntu, after "apt-get update".', (cwd) => {
    const run = (...[command, ...args]: [string, ...string[]]): string =>
      execFileSync(command, args, { cwd, stdio: 'pipe', encoding: 'utf8' });
    const plan = run('apt-get', 'install', '--simulate', '--no-install-recommends', ...packages);
    run('apt-get', 'download', ...new Set([...packages, ...(plan.match(/(?<=^Inst )\S+/gm) ?? [])]));
    for (const file of readdirSync(cwd)) {
      run('dpkg-deb', '--extract', file, '.');
      rmSync(join(cwd, file));
    }
  });
  const libraries = [join(root, 'usr', 'lib'), join(root, 'lib')]
    .filter((folder) => existsSync(folder))
    .flatMap((folder) => [folder, ...readdirSync(folder).map((part) => join(folder, part))]);
  const PATH = [join(root, 'usr', 'bin'), '/usr/bin', '/bin', '/usr/sbin', '/sbin'].join(delimiter);
  return { root, env: { PATH, LD_LIBRARY_PATH: libraries.join(delimiter) } };
}

/** The peer's folder gets its name only once it is whole, so that an interrupted fetch is done again. */
function fetched(name: string, remedy: string, fetchInto: (folder: string) => void): string {
  const folder = join(PEERS_FOLDER, name);
  if (existsSync(folder)) return folder;
  console.error(`Fetching ${name} into ${folder}`);
  mkdirSync(PEERS_FOLDER, { recursive: true });
  const draft = mkdtempSync(`${folder}-draft-`);
  try {
    fetchInto(draft);
    renameSync(draft, folder);
    return folder;
  } catch (cause) {
    rmSync(draft, { recursive: true, force: true });
    throw new PeerMissing(`${name} could not be fetched. ${remedy}\n${(cause as Error).message}`);
  }
}
