import { readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { statIfThere } from '../folder-walk.js';
import { upwards } from '../packages/package-folder.js';
import type { Constraints } from './constraints.js';

/** What a lockfile says of one version of a package. Those of other platforms are listed too. */
export interface Locked {
  name: string;
  version: string;
  integrity: string | undefined;
  /** Undefined if this kind of lockfile does not record it. */
  on: Constraints | undefined;
}

const READERS: Record<string, (text: string) => Locked[]> = {
  'npm-shrinkwrap.json': readNpm,
  'package-lock.json': readNpm,
  'pnpm-lock.yaml': readPnpm,
  'yarn.lock': readYarn,
};

/** The folder whose lockfile and npm settings govern an installed package. */
export function projectOf(packageFolder: string): string {
  const [outside = packageFolder] = packageFolder.split(`${sep}node_modules${sep}`);
  const hasLockfile = (folder: string): boolean => Object.keys(READERS).some((name) => statIfThere(join(folder, name)));
  return [...upwards(outside || sep)].find(hasLockfile) ?? outside;
}

/** The entries of all the lockfiles in a folder. One that cannot be read is an error, since it holds the checksums. */
export function readLockfiles(project: string): Locked[] {
  return Object.entries(READERS).flatMap(([name, read]) => {
    const file = join(project, name);
    try {
      return statIfThere(file) ? read(readFileSync(file, 'utf8').replace(/^\uFEFF|\r/g, '')) : [];
    } catch (cause) {
      throw new Error(`${file} cannot be read (${(cause as Error).message})`, { cause });
    }
  });
}

/** npm would then ask another registry, where a stranger may own the name. */
export function hasRegistryOfYarn(project: string): boolean {
  const says = (name: string, word: string): boolean =>
    statIfThere(join(project, name)) !== undefined && readFileSync(join(project, name), 'utf8').includes(word);
  return says('.yarnrc.yml', 'npmRegistryServer') && !says('.npmrc', 'registry');
}

interface NpmEntry extends Constraints {
  name?: string;
  version: string;
  integrity?: string;
  dependencies?: Record<string, NpmEntry>;
}

function readNpm(text: string): Locked[] {
  const { packages, dependencies }: Record<string, Record<string, NpmEntry> | undefined> = JSON.parse(text);
  if (packages === undefined) return readNpmVersion1(dependencies);
  return Object.entries(packages).map(([path, { name, version, integrity, os, cpu, libc }]) => ({
    name: name ?? path.replace(/^.*node_modules\//, ''),
    version,
    integrity,
    on: { os, cpu, libc },
  }));
}

function readNpmVersion1(entries: Record<string, NpmEntry> = {}): Locked[] {
  return Object.entries(entries).flatMap(([name, { version, integrity, dependencies }]) => [
    { name, version, integrity, on: undefined },
    ...readNpmVersion1(dependencies),
  ]);
}

// pnpm and Yarn write their files in one fixed shape, so these two need no parser of YAML.
function readPnpm(text: string): Locked[] {
  return text.split(/\n(?= {2}\S)/).flatMap((block) => {
    const [, name, version] = /^ {2}['"]?\/?((?:@[^/]+\/)?[^@/\s]+)[@/](\d[^\s'"(_:]*)/.exec(block) ?? [];
    if (name === undefined || version === undefined || !/^ {4}resolution:/m.test(block)) return [];
    const list = (field: string): string[] | undefined =>
      new RegExp(`^ {4}${field}: (.*)`, 'm').exec(block)?.[1]?.match(/[!\w]+/g) ?? undefined;
    const integrity = /\bintegrity: ['"]?([\w+/=-]+)/.exec(block)?.[1];
    return { name, version, integrity, on: { os: list('os'), cpu: list('cpu'), libc: list('libc') } };
  });
}

// From Yarn 2 on, the checksum is of Yarn's own archive, and so of no use here.
function readYarn(text: string): Locked[] {
  return text.split(/\n(?=\S)/).flatMap((block) => {
    const [, alias, realName] = /^"?(@?[^@\s]+)@(?:npm:(@?[^@\s",]+)@)?/.exec(block) ?? [];
    const version = /^ {2}version:? "?([^\s"]+)/m.exec(block)?.[1];
    if (alias === undefined || version === undefined) return [];
    const integrity = /^ {2}integrity "?([^"\n]+)/m.exec(block)?.[1];
    return { name: realName ?? alias, version, integrity, on: undefined };
  });
}
