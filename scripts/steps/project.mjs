import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The root of the checkout. */
export const root = fileURLToPath(new URL('../..', import.meta.url));

/** The package.json of the published package. */
export const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** Runs a command in the checkout and gives its exit code. */
export function run(command, args, options = {}) {
  // On Windows npm and npx are batch files, which only a shell can start.
  const shell = process.platform === 'win32' && /^np[mx]$/.test(command);
  const { status, signal, error } = spawnSync(command, args, { cwd: root, stdio: 'inherit', shell, ...options });
  if (error) console.error(`Cannot run ${command}: ${error.message}`);
  return status ?? (signal ? 128 + constants.signals[signal] : 1);
}

/** Writes a file of dist in one step, since a running program or another build may be reading it. */
export function writeDist(name, text) {
  const file = join(root, 'dist', name);
  const unfinished = `${file}.${process.pid}`;
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(unfinished, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  renameSync(unfinished, file);
}
