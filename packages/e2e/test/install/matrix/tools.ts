import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, checkout, succeed } from '../checkout.js';

const FOLDER = join(checkout, '.tools');

/** The folder of the commands of an npm package, such as `pnpm@10`. */
export function fromNpm(spec: string): Promise<string> {
  return fetchOnce(spec, 'node_modules/.bin', (prefix) => [
    ...['npm', 'install', '--prefix', prefix, '--no-audit', '--no-fund', spec],
    // Some of them link their program in a script.
    ...['--ignore-scripts=false', '--dangerously-allow-all-scripts'],
  ]);
}

/** The folder of a version of Node.js: conda-forge's build if micromamba is here, and else the one on npm. */
export async function nodeOf(version: string): Promise<string> {
  if (!(await attempt(checkout, ['micromamba', '--version'])).ok) return fromNpm(`node@${version}`);
  return fetchOnce(`nodejs@${version}`, 'bin', (prefix) => [
    ...['micromamba', 'create', '--quiet', '--yes', '--prefix', join(prefix, 'env')],
    ...['--channel', 'conda-forge', `nodejs=${version}`],
  ]).then((bin) => join(bin, '../env/bin'));
}

async function fetchOnce(spec: string, bin: string, command: (prefix: string) => string[]): Promise<string> {
  const prefix = join(FOLDER, spec.replace('@', '-'));
  const stamp = join(prefix, 'complete');
  if (!existsSync(stamp)) {
    rmSync(prefix, { recursive: true, force: true });
    mkdirSync(prefix, { recursive: true });
    await succeed(prefix, command(prefix));
    writeFileSync(stamp, '');
  }
  return join(prefix, bin);
}
