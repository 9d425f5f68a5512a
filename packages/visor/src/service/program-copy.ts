import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { VisorError } from '@taskvisor/base';
import type { Layout } from './layout.js';

/** Where the parts of the program are now. The service cannot see home folders, so it runs a copy. */
export interface ProgramSource {
  packageFolder: string;
  node: string;
  natsServer?: string;
}

/** Where the service finds its program. */
export function programPaths({ programFolder }: Layout, node: string): { folder: string; node: string; cli: string } {
  const folder = join(programFolder, 'current');
  return { folder, node: isPackaged(node) ? node : join(folder, 'bin/node'), cli: join(folder, 'dist/cli.cjs') };
}

/** Fills a new folder with the package, all that it depends on, and the programs that the system does not supply. */
export function copyProgram({ packageFolder, node, natsServer }: ProgramSource, folder: string): void {
  for (const name of ['package.json', 'dist']) copy(join(packageFolder, name), join(folder, name));
  for (const [target, source] of placeDependencies(realpathSync(packageFolder), folder)) copy(source, target);
  if (!isPackaged(node)) copy(node, join(folder, 'bin/node'));
  if (natsServer !== undefined && !isPackaged(natsServer)) copy(natsServer, join(folder, 'bin/nats-server'));
}

// A system package gets its own security updates, and a copy would break when its shared libraries are upgraded.
function isPackaged(program: string): boolean {
  return /^\/(usr\/)?s?bin\/[^/]+$/.test(realpathSync(program));
}

/** The source of each folder of a plain node_modules, however npm or pnpm has hoisted and linked the original. */
function placeDependencies(packageFolder: string, folder: string): Map<string, string> {
  const placed = new Map<string, string>();
  const queue = [{ source: packageFolder, target: folder }];
  for (const { source, target } of queue) {
    const manifest = JSON.parse(readFileSync(join(source, 'package.json'), 'utf8'));
    const optional = { ...manifest.peerDependencies, ...manifest.optionalDependencies };
    for (const name of Object.keys({ ...manifest.dependencies, ...optional })) {
      const found = lookupPaths(source, name).find((path) => existsSync(path));
      if (found === undefined) {
        if (name in optional) continue;
        throw new VisorError('SERVICE_FAILED', `${source} lacks its dependency ${name}. Install Taskvisor again.`);
      }
      const real = realpathSync(found);
      const visible = lookupPaths(target, name).find((path) => placed.has(path));
      if (visible !== undefined && placed.get(visible) === real) continue;
      const place = join(visible === undefined ? folder : target, 'node_modules', name);
      placed.set(place, real);
      queue.push({ source: real, target: place });
    }
  }
  return placed;
}

function lookupPaths(from: string, name: string): string[] {
  const path = join(from, 'node_modules', name);
  return dirname(from) === from ? [path] : [path, ...lookupPaths(dirname(from), name)];
}

// Neither the modes of the source nor the umask may keep the service's user out, or let others write.
function copy(source: string, target: string): void {
  const stats = statSync(source);
  if (stats.isDirectory()) {
    for (const name of readdirSync(source)) if (name !== 'node_modules') copy(join(source, name), join(target, name));
    return;
  }
  makePublicFolder(dirname(target));
  // Not copyFileSync, which as root hands the copy to the owner of the source.
  writeFileSync(target, readFileSync(source));
  chmodSync(target, stats.mode & 0o100 ? 0o755 : 0o644);
}

export function makePublicFolder(folder: string): void {
  if (existsSync(folder)) return;
  makePublicFolder(dirname(folder));
  mkdirSync(folder);
  chmodSync(folder, 0o755);
}
