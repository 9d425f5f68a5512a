import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, join } from 'node:path';
import { sourceFile } from '../rig.js';

/** Peers that only the benchmark needs. Git ignores it. */
export const PEERS_FOLDER = sourceFile('../.peers');

/** Gives the path of an npm package's main file, after installing it if need be. */
export function npmPeer(name: string, version: string): string {
  const folder = join(PEERS_FOLDER, name);
  if (!existsSync(join(folder, 'node_modules', name))) {
    console.error(`Installing ${name} ${version} into ${folder}`);
    mkdirSync(folder, { recursive: true });
    execFileSync('npm', ['install', '--prefix', folder, '--ignore-scripts', '--silent', `${name}@${version}`]);
  }
  return createRequire(join(folder, 'package.json')).resolve(name);
}

/** Unpacks Debian packages without installing them, so that no service starts. Gives the environment to run them in. */
export function aptPeer(name: string, packages: string[]): NodeJS.ProcessEnv {
  const folder = join(PEERS_FOLDER, name);
  const options = { cwd: folder, stdio: 'pipe' as const };
  if (!existsSync(join(folder, 'usr'))) {
    console.error(`Unpacking ${packages.join(', ')} into ${folder}`);
    mkdirSync(folder, { recursive: true });
    try {
      execFileSync('apt-get', ['download', ...packages], options);
      for (const file of readdirSync(folder)) execFileSync('dpkg-deb', ['--extract', file, '.'], options);
    } catch (cause) {
      rmSync(folder, { recursive: true });
      throw new Error(`apt could not fetch ${name}. Run "apt-get update", or put it on the PATH.`, { cause });
    }
  }
  const libraries = join(folder, 'usr', 'lib');
  return {
    PATH: join(folder, 'usr', 'bin'),
    LD_LIBRARY_PATH: readdirSync(libraries)
      .map((part) => join(libraries, part))
      .join(delimiter),
  };
}
