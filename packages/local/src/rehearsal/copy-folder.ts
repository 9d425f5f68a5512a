import { existsSync, lstatSync, mkdtempSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isRunning, log, pidSpace, VisorError } from '@taskvisor/base';
import { upwards } from '@taskvisor/bundle';

/** Makes the folder for a rehearsal's copy, in a place where Node finds no package by looking upwards. */
export function makeCopyFolder(): string {
  const places = [...new Set([tmpdir(), '/tmp', '/var/tmp'].filter(existsSync).map((path) => realpathSync(path)))];
  const parent = places.find((place) => packagesAbove(place) === undefined);
  if (parent === undefined) {
    throw new VisorError(
      'CANNOT_START',
      `--rehearse needs a temporary folder with no node_modules above it, but agents would find the packages in ` +
        `${[...new Set(places.map(packagesAbove))].join(' or ')}. Set TMPDIR to another folder.`,
    );
  }
  const prefix = `taskvisor-rehearsal-${pidSpace()}-`;
  removeAbandoned(parent, prefix);
  return mkdtempSync(join(parent, `${prefix}${process.pid}-`));
}

export function removeCopyFolder(folder: string): void {
  try {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  } catch (error) {
    log.warn(`The rehearsal's copy could not be removed from ${folder}. ${(error as Error).message}`);
  }
}

function packagesAbove(place: string): string | undefined {
  return [...upwards(place)].map((folder) => join(folder, 'node_modules')).find(existsSync);
}

function removeAbandoned(parent: string, prefix: string): void {
  for (const name of readdirSync(parent)) {
    if (!name.startsWith(prefix) || isRunning(Number.parseInt(name.slice(prefix.length), 10))) continue;
    const folder = join(parent, name);
    if (lstatSync(folder, { throwIfNoEntry: false })?.uid !== (process.getuid?.() ?? 0)) continue;
    log.warn(`Removing ${folder}, the copy of a rehearsal that was killed, with anything that its tasks wrote there.`);
    removeCopyFolder(folder);
  }
}
