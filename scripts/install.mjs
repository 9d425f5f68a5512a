// Installs the workspace's dependencies, unless they are up to date. It needs nothing but Node and npm.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { manifest, root, run } from './steps/project.mjs';

// The newest line of pnpm that runs on Node 20.
const PNPM = 'pnpm@10.34.9';

const oldest = manifest.engines.node.slice('>='.length);
if (process.versions.node.localeCompare(oldest, 'en', { numeric: true }) < 0) {
  console.error(`Taskvisor needs Node.js ${oldest} or later, and this is ${process.version}.`);
  process.exit(1);
}

const hash = createHash('sha256').update(`${PNPM} ${process.platform} ${process.arch}`);
for (const file of ['package.json', 'pnpm-lock.yaml']) hash.update(readFileSync(join(root, file)));
const wanted = hash.digest('hex');
const stamp = join(root, 'node_modules', '.taskvisor-installed');

if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== wanted) {
  console.error('Installing dependencies...');
  const flags = [
    '--frozen-lockfile',
    // The build needs devDependencies, whatever NODE_ENV says.
    '--prod=false',
    '--ignore-scripts',
    '--config.confirmModulesPurge=false',
    '--config.updateNotifier=false',
    '--loglevel=error',
  ];
  const status = run('npx', ['--yes', '--loglevel=error', PNPM, 'install', ...flags], { stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status);
  writeFileSync(stamp, wanted);
}
