import { createHash } from 'node:crypto';
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { statIfThere, walkFolder } from '../folder-walk.js';
import { hasIntegrity, unpackTarball } from './tarball.js';

/** One version of a package in a registry. */
export interface Release {
  /** `name@version`. */
  spec: string;
  /** From the lockfile. */
  integrity: string | undefined;
  /** The folder whose npm settings say where it comes from. */
  project: string;
}

// An entry is a folder with the unpacked package and its size, put there by a rename, so no lock is needed.
const CACHE_FORMAT = 'v1';
const PACKAGE = 'package';
const SIZE = 'bytes';
const MAX_CACHE_BYTES = 1024 ** 3;
// Another master may be reading or writing an entry that is younger.
const IN_USE_MS = 60 * 60 * 1000;

/** The packages that were fetched for other platforms, unpacked. */
export class SiblingCache {
  private readonly folder: string;

  constructor(
    cacheDir: string,
    private readonly maxBytes = MAX_CACHE_BYTES,
  ) {
    this.folder = join(cacheDir, CACHE_FORMAT);
  }

  /** The package's folder, unless it is missing or has lost files. */
  find(release: Release): string | undefined {
    const entry = this.entryOf(release);
    try {
      if (countBytes(join(entry, PACKAGE)) !== storedBytes(entry)) return undefined;
      utimesSync(entry, new Date(), new Date());
      return join(entry, PACKAGE);
    } catch {
      return undefined;
    }
  }

  /** Checks and keeps the tarball that `download` puts in an empty folder, and gives the package's folder. */
  async add(release: Release, download: (into: string) => Promise<void>, signal: AbortSignal): Promise<string> {
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    const unfinished = mkdtempSync(join(this.folder, 'unfinished-'));
    const entry = this.entryOf(release);
    try {
      await download(unfinished);
      const [name] = readdirSync(unfinished);
      if (name === undefined) throw new Error('npm wrote no tarball');
      const tarball = join(unfinished, name);
      if (release.integrity !== undefined && !(await hasIntegrity(tarball, release.integrity))) {
        throw new Error("what the registry sent does not have the lockfile's checksum");
      }
      await unpackTarball(tarball, PACKAGE, signal);
      rmSync(tarball);
      writeFileSync(join(unfinished, SIZE), String(countBytes(join(unfinished, PACKAGE))));
      if (statIfThere(entry) && this.find(release) === undefined) remove(entry);
      renameSync(unfinished, entry);
    } catch (error) {
      // Another master may have been quicker.
      if (this.find(release) === undefined) throw error;
    } finally {
      remove(unfinished);
      this.trim();
    }
    return join(entry, PACKAGE);
  }

  // Without a checksum, the same name and version may be something else in another project's registry.
  private entryOf({ spec, integrity, project }: Release): string {
    const key = createHash('sha256').update(JSON.stringify([spec, integrity ?? project]));
    return join(this.folder, key.digest('hex'));
  }

  /** Drops what was left unfinished, and what was used longest ago. */
  private trim(): void {
    const entries = readdirSync(this.folder).map((name) => {
      const path = join(this.folder, name);
      return { path, bytes: storedBytes(path), usedMs: statIfThere(path)?.mtimeMs ?? Date.now() };
    });
    let totalBytes = 0;
    for (const { path, bytes, usedMs } of entries.sort((a, b) => b.usedMs - a.usedMs)) {
      totalBytes += bytes ?? 0;
      if (Date.now() - usedMs > IN_USE_MS && (bytes === undefined || totalBytes > this.maxBytes)) remove(path);
    }
  }
}

function storedBytes(entry: string): number | undefined {
  try {
    return Number(readFileSync(join(entry, SIZE), 'utf8')) || undefined;
  } catch {
    return undefined;
  }
}

function countBytes(folder: string): number {
  return walkFolder(folder).reduce((sum, file) => sum + statSync(file).size, 0);
}

function remove(path: string): void {
  rmSync(path, { recursive: true, force: true, maxRetries: 3 });
}
