import { execFile, execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const checkout = fileURLToPath(new URL('../../../..', import.meta.url));

/** A folder outside the checkout, and a way to remove it. */
export function scratchFolder() {
  const path = realpathSync(mkdtempSync(join(tmpdir(), 'taskvisor-install-')));
  return { path, [Symbol.dispose]: () => rmSync(path, { recursive: true, force: true }) };
}

export function writeFiles(folder: string, files: Record<string, string>): string {
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

/** Copies the working tree without what git ignores, so that packing it leaves the dist of other tests alone. */
export function copyWorkingTree(into: string): void {
  // Asked through a new repository, because the checkout may have come as an archive.
  execFileSync('git', ['init', '--quiet', into]);
  const args = [`--git-dir=${join(into, '.git')}`, `--work-tree=${checkout}`, 'ls-files', '-zo', '--exclude-standard'];
  for (const file of execFileSync('git', args, { cwd: checkout, encoding: 'utf8' }).split('\0')) {
    if (file !== '' && existsSync(join(checkout, file))) cpSync(join(checkout, file), join(into, file));
  }
}

/** Packs a copy of the working tree with the checkout's tools, and gives the tarball's path. */
export async function packTarball(copy: string): Promise<string> {
  symlinkSync(join(checkout, 'node_modules'), join(copy, 'node_modules'));
  return join(copy, await succeed(copy, ['npm', 'pack', '--silent', '--ignore-scripts=false']));
}

/** Runs a command as from a user's shell: with none of the checkout's tools or of the settings of `npm test`. */
export function attempt(cwd: string, [command, ...args]: string[], extraEnv = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(registry|cache|userconfig)$)|NODE_PATH$|NODE_ENV$|FORCE_COLOR$|VISOR_)/.test(name),
  );
  const folders = process.env.PATH.split(delimiter).filter((folder) => !folder.startsWith(checkout));
  const trust = { NODE_EXTRA_CA_CERTS: process.env.REGISTRY_CA_CERTS };
  const env = { ...Object.fromEntries(inherited), ...trust, PATH: folders.join(delimiter), ...extraEnv };
  return new Promise<{ ok: boolean; stdout: string; stderr: string }>((resolve) => {
    execFile(command, args, { cwd, env }, (error, stdout, stderr) => resolve({ ok: error === null, stdout, stderr }));
  });
}

/** The output of a command that has to succeed. */
export async function succeed(cwd: string, command: string[], extraEnv = {}): Promise<string> {
  const { ok, stdout, stderr } = await attempt(cwd, command, extraEnv);
  if (!ok) throw new Error(`${command.join(' ')} failed:\n${stdout}${stderr}`);
  return stdout.trim();
}
