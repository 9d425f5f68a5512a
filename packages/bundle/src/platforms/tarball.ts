import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, lstatSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';

const STRONGEST_FIRST = ['sha512', 'sha384', 'sha256', 'sha1'];

/** Whether a file matches a lockfile's `integrity`, by the strongest of its hashes. */
export async function hasIntegrity(file: string, integrity: string): Promise<boolean> {
  const hashes = integrity.split(/\s+/);
  const algorithm = STRONGEST_FIRST.find((name) => hashes.some((hash) => hash.startsWith(`${name}-`)));
  if (algorithm === undefined) return false;
  const content = await readFile(file);
  return hashes.includes(`${algorithm}-${createHash(algorithm).update(content).digest('base64')}`);
}

/** Unpacks a package into a new folder of that name beside its tarball. As with npm, only files and folders stay. */
export async function unpackTarball(file: string, name: string, signal: AbortSignal): Promise<void> {
  const cwd = dirname(file);
  mkdirSync(join(cwd, name));
  const args = ['-xzf', `./${basename(file)}`, '-C', name, '--strip-components=1', '--no-same-owner'];
  await promisify(execFile)('tar', args, { cwd, signal }).catch((error: Error & { stderr?: string }) => {
    throw new Error(`tar could not unpack it (${(error.stderr || error.message).split('\n')[0]})`);
  });
  tidy(join(cwd, name));
}

// Packing follows links, so one that led out of the package would ship the master's own files.
function tidy(path: string): void {
  const stats = lstatSync(path);
  if (stats.isDirectory()) {
    chmodSync(path, 0o755);
    for (const name of readdirSync(path)) tidy(join(path, name));
  } else if (stats.isFile()) chmodSync(path, stats.mode & 0o111 ? 0o755 : 0o644);
  else rmSync(path);
}
