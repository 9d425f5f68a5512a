import { lstatSync, mkdirSync, readdirSync, realpathSync, renameSync, rmSync, type Stats } from 'node:fs';
import { rm } from 'node:fs/promises';
import { dirname, join, sep } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { unlessFailing } from '../private-file.js';
import { isCoarse, Stamps } from './file-stamp.js';

/** What a package's folder held when it was unpacked. */
interface Unpacked {
  /** Stands for its content, modes and times, and for its place in a tree, which may have it at several. */
  key: string;
  /** The folder's own inode and mode. Its times change as it is moved. */
  self: string;
  /** The names at its top, but for `node_modules`, which holds other packages. */
  top: string;
  /** All its files and folders. */
  paths: string[];
  stamps: Buffer;
  bytes: number;
}

export interface PoolLimits {
  bytes: number;
  /** Of files and folders, whose names are kept in memory. */
  entries: number;
}

const LIMITS: PoolLimits = { bytes: 1024 ** 3, entries: 200_000 };
const BLOCK_BYTES = 4096;

/**
 * Keeps the unpacked packages of jobs that have ended, for later jobs. A package is moved into a job's tree and back,
 * so it is never in two jobs at once, and both times it is dropped unless every file is as it was unpacked.
 *
 * What the folder holds is known only to this object, so it has no format: a visor empties it when it starts.
 */
export class PackagePool {
  /** What was used longest ago comes first. */
  readonly #idle = new Map<string, Unpacked & { path: string }>();
  /** By a job's tree, and then by the package's folder. */
  readonly #lent = new Map<string, Map<string, Unpacked>>();
  #returning: Promise<void> = Promise.resolve();
  #serial = 0;

  constructor(
    private readonly folder: string,
    private readonly limits = LIMITS,
  ) {}

  /** Resolves when the packages of the jobs that have ended are back. */
  settled(): Promise<void> {
    return this.#returning;
  }

  /** Moves a package to `folder` in a job's `tree`. False if it has to be unpacked. */
  lend(key: string, tree: string, folder: string): boolean {
    const kept = this.#idle.get(key);
    if (kept === undefined) return false;
    this.#idle.delete(key);
    if (isIntact(kept.path, kept) && move(kept.path, folder)) {
      this.#note(tree, folder, kept);
      return true;
    }
    void discard(kept.path);
    return false;
  }

  /** Takes note of a package whose `files` have just been unpacked in `folder`, so that it can be kept later. */
  adopt(key: string, tree: string, folder: string, files: readonly string[]): void {
    const unpacked = unlessFailing(() => describe(key, folder, files));
    if (unpacked !== undefined) this.#note(tree, folder, unpacked);
  }

  /** Takes the unchanged packages out of a tree that is about to be removed. Its job's processes must have ended. */
  takeBack(tree: string): Promise<void> {
    const lent = this.#lent.get(tree) ?? new Map<string, Unpacked>();
    this.#lent.delete(tree);
    this.#returning = this.#returning.then(async () => {
      // Packages that lie inside others go first.
      for (const [folder, unpacked] of [...lent].sort(([a], [b]) => b.length - a.length)) {
        unlessFailing(() => this.#keep(folder, unpacked));
        await setImmediate();
      }
      await this.#trim();
    });
    return this.#returning;
  }

  #note(tree: string, folder: string, unpacked: Unpacked): void {
    this.#lent.set(tree, (this.#lent.get(tree) ?? new Map()).set(folder, unpacked));
  }

  #keep(folder: string, unpacked: Unpacked): void {
    // A job may have put a link in the place of a folder above.
    if (this.#idle.has(unpacked.key) || realpathSync.native(folder) !== folder || !isIntact(folder, unpacked)) return;
    rmSync(join(folder, 'node_modules'), { recursive: true, force: true });
    const path = join(this.folder, String(++this.#serial));
    if (move(folder, path)) this.#idle.set(unpacked.key, { ...unpacked, path });
  }

  async #trim(): Promise<void> {
    let [bytes, entries] = [0, 0];
    const surplus: string[] = [];
    for (const kept of [...this.#idle.values()].reverse()) {
      bytes += kept.bytes;
      entries += kept.paths.length + 1;
      if (bytes <= this.limits.bytes && entries <= this.limits.entries) continue;
      this.#idle.delete(kept.key);
      surplus.push(kept.path);
    }
    for (const path of surplus) await discard(path);
  }
}

/** Undefined for a package that cannot be kept. */
function describe(key: string, folder: string, files: readonly string[]): Unpacked | undefined {
  const entries = new Set(files);
  // This also visits the folders that it adds.
  for (const path of entries) if (path.includes('/')) entries.add(path.slice(0, path.lastIndexOf('/')));
  const paths = [...entries];
  const self = lstatSync(folder);
  const stats = paths.map((path) => lstatSync(join(folder, path)));
  // Such as a link that this job's manifest has put there.
  const holdsMore = (path: string, index: number): boolean =>
    stats[index]?.isDirectory() === true &&
    readdirSync(join(folder, path)).some((name) => !entries.has(`${path}/${name}`));
  if (isCoarse(self.ctimeMs) || entries.has('node_modules') || paths.some(holdsMore)) return undefined;
  const top = namesOf(paths.filter((path) => !path.includes('/')));
  const bytes = stats.reduce((sum, { size }) => sum + Math.ceil(size / BLOCK_BYTES) * BLOCK_BYTES, BLOCK_BYTES);
  return {
    key,
    self: identityOf(self),
    top,
    paths,
    stamps: new Stamps(stats.length, (index) => stats[index] as Stats).buffer,
    bytes,
  };
}

function isIntact(folder: string, { self, top, paths, stamps }: Unpacked): boolean {
  const compare = (): boolean =>
    identityOf(lstatSync(folder)) === self &&
    namesOf(readdirSync(folder)) === top &&
    new Stamps(paths.length, (index) => lstatSync(folder + sep + paths[index])).buffer.equals(stamps);
  return unlessFailing(compare) === true;
}

function identityOf({ ino, mode }: Stats): string {
  return `${ino} ${mode}`;
}

function namesOf(names: readonly string[]): string {
  return names
    .filter((name) => name !== 'node_modules')
    .sort()
    .join('/');
}

// It fails if something lies at `to` already, such as a link of the job's tree.
function move(from: string, to: string): boolean {
  try {
    mkdirSync(dirname(to), { recursive: true });
    renameSync(from, to);
    return true;
  } catch {
    return false;
  }
}

// What cannot be removed now goes when the visor next starts.
function discard(path: string): Promise<void> {
  return rm(path, { recursive: true, force: true }).catch(() => {});
}
