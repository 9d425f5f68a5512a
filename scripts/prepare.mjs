// npm runs this before it packs, and in its own clone when it installs from git. It must work without pnpm.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { root, run } from './steps/project.mjs';

if (!existsSync(join(root, 'node_modules/typescript'))) {
  const flags = ['--global=false', '--include=dev', '--ignore-scripts', '--no-save', '--no-audit', '--no-fund'];
  // `npm pack` prints the tarball's name on stdout, where nothing else belongs.
  const status = run('npm', ['install', ...flags, '--dry-run=false', '--loglevel=error'], { stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status);
}
process.exitCode = run(process.execPath, ['scripts/build.mjs', '--types']);
