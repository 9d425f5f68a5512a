import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const RELEASED_COMMIT = '94b6571e34e0e51f5d9e4de9c9f6d0913dcf08dc';
const CHECKOUT = fileURLToPath(new URL('../../..', import.meta.url));

/** A built copy of the package. */
export interface Version {
  name: 'released' | 'current';
  folder: string;
  /** Its `visor` command. */
  cli: string;
}

/** The working tree, as it was last built. */
export const CURRENT = versionIn('current', CHECKOUT);

/** The last release, once `buildReleased` has run. */
export const RELEASED = versionIn('released', join(CHECKOUT, '.released'));

/** Builds the last release from git history, with its own scripts and lockfile, unless that is done. */
export function buildReleased(): void {
  const { folder } = RELEASED;
  const stamp = join(folder, '.built');
  // Its dependencies are for one platform, its code caches for one Node, and its links for one place.
  const wanted = [RELEASED_COMMIT, process.version, process.platform, process.arch, folder].join(' ');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) return;

  if (spawnSync('git', ['cat-file', '-e', `${RELEASED_COMMIT}^{commit}`], { cwd: CHECKOUT }).status !== 0) {
    throw new Error(
      `The released commit ${RELEASED_COMMIT} is not in the git history of ${CHECKOUT}. ` +
        'Use a git clone, and run "git fetch --unshallow" if it is a shallow one.',
    );
  }
  console.error(`Building the released commit in ${folder}...`);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  const input = execFileSync('git', ['archive', RELEASED_COMMIT], { cwd: CHECKOUT, maxBuffer: 1 << 28 });
  execFileSync('tar', ['-xf', '-'], { cwd: folder, input });
  for (const script of ['scripts/install.mjs', 'scripts/build.mjs']) {
    execFileSync(process.execPath, [script], { cwd: folder, stdio: ['ignore', 2, 2] });
  }
  writeFileSync(stamp, wanted);
}

/** Makes a version the project's own `taskvisor`, which its programs then run on, whichever command starts them. */
export function installInto(project: string, { folder }: Version): void {
  mkdirSync(join(project, 'node_modules'), { recursive: true });
  symlinkSync(folder, join(project, 'node_modules', 'taskvisor'), 'junction');
}

function versionIn(name: Version['name'], folder: string): Version {
  return { name, folder, cli: join(folder, 'dist', 'cli.cjs') };
}
