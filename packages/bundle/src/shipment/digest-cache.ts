import { createHash } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { readPrivateFile, unlessFailing, writePrivateFile } from '../private-file.js';
import { isCoarse, packStamps, type Stamp } from './file-stamp.js';
import type { PartFile } from './part-writer.js';

const CACHE_FORMAT = 'v1';
// With 256 files of so many entries, the cache holds at most 140 MiB.
const MAX_ENTRIES = 4096;
// A file that changed within one tick of the file system's clock could change again and keep its stamp.
const TICK_MS = 50;
const COARSE_TICK_MS = 2000;

/** The digests of a project's parts, by the names and stamps of their files, so that only what changed is read. */
export class DigestCache {
  readonly #file: string;
  readonly #openedMs = Date.now();
  readonly #used = new Map<string, string>();
  #stored: Map<string, string> | undefined;
  #hasNews = false;

  /** Open it before the files are looked at. */
  constructor(folder: string, project: string) {
    this.#file = join(folder, CACHE_FORMAT, digestOf(project).slice(0, 2));
  }

  /** The digest that was noted for these very files, or else the one that `compute` gives. */
  async digestFor(files: readonly PartFile[], compute: () => Promise<string>): Promise<string> {
    const key = this.#keyOf(files);
    if (key === undefined) return compute();
    this.#stored ??= new Map(unlessFailing(() => this.#read()));
    const known = this.#stored.get(key);
    const digest = known ?? (await compute());
    this.#hasNews ||= known === undefined;
    this.#used.set(key, digest);
    return digest;
  }

  save(): void {
    if (!this.#hasNews) return;
    this.#hasNews = false;
    const text = JSON.stringify([...new Map([...this.#used, ...(this.#stored ?? [])])].slice(0, MAX_ENTRIES));
    unlessFailing(() => writePrivateFile(this.#file, `${digestOf(text)}\n${text}`));
  }

  /** For when a part turns out not to have its digest. */
  discard(): void {
    unlessFailing(() => rmSync(this.#file, { force: true }));
  }

  #keyOf(files: readonly PartFile[]): string | undefined {
    const stamps: Stamp[] = [];
    let names = '';
    for (const { path, content, stamp } of files) {
      if (stamp === undefined || !('file' in content)) return undefined;
      if (stamp.ctimeMs > this.#openedMs - (isCoarse(stamp) ? COARSE_TICK_MS : TICK_MS)) return undefined;
      stamps.push(stamp);
      names += `${path}\0`;
    }
    // Inodes are numbered anew on each device, so one whole path says where the files are.
    const place = JSON.stringify(files[0]?.content ?? null);
    return createHash('sha256').update(place).update(names).update(packStamps(stamps)).digest('hex');
  }

  #read(): [key: string, digest: string][] {
    const [checksum, text = ''] = readPrivateFile(this.#file)?.split('\n') ?? [];
    return checksum === digestOf(text) ? JSON.parse(text) : [];
  }
}

function digestOf(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}
