// npm runs this before it packs, and in its own clone when it installs from git. It must work without pnpm.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { root, run } from './steps/project.mjs';

// For a global install from git, npm links its temporary clone over the folder that it is installing into, and
// then deletes the clone. No script can mend that, so say what works.
if (process.env.npm_config_global === 'true' && process.env._PACOTE_NO_PREPARE_ !== undefined) {
  console.error(`npm cannot install a package globally straight from git if it has to be built. Pack it first:
  npm install --global "$(npm pack --silent --allow-git=all <the same git URL>)"`);
  process.exit(1);
}

if (!existsSync(join(root, 'node_modules/typescript'))) {
  const flags = ['--global=false', '--include=dev', '--ignore-scripts', '--no-save', '--no-audit', '--no-fund'];
  // `npm pack` prints the tarball's name on stdout, where nothing else belongs.
  const status = run('npm', ['install', ...flags, '--dry-run=false', '--loglevel=error'], { stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status);
}
process.exitCode = run(process.execPath, ['scripts/build.mjs', '--types']);
