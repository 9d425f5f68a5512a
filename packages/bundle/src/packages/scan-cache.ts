import { join } from 'node:path';
import { digestOf } from '../digest.js';
import { statIfThere } from '../folder-walk.js';
import { readPrivateFile, unlessFailing, writePrivateFile } from '../private-file.js';

const CACHE_FORMAT = 'v1';

type Scans = Record<string, { stamp: string; names: string[] } | undefined>;

/** What was found in the source of a program's packages, kept until a package is installed anew. */
export class ScanCache {
  readonly #file: string | undefined;
  readonly #stored: Scans;
  readonly #used: Scans = {};
  #hasNews = false;

  constructor(cacheFolder: string | undefined, entry: string) {
    // There are at most 256 files, each with the packages of one program.
    const name = digestOf(entry).slice(0, 2);
    const file = cacheFolder && join(cacheFolder, CACHE_FORMAT, name);
    this.#file = file;
    this.#stored = (file && unlessFailing(() => JSON.parse(readPrivateFile(file) ?? '{}'))) || {};
  }

  get(folder: string, scan: (folder: string) => string[]): string[] {
    const manifest = statIfThere(join(folder, 'package.json'));
    const stamp = `${manifest?.ino} ${manifest?.ctimeMs}`;
    const stored = this.#stored[folder];
    const isKnown = manifest !== undefined && stored?.stamp === stamp;
    const names = isKnown ? stored.names : scan(folder);
    this.#hasNews ||= !isKnown;
    this.#used[folder] = { stamp, names };
    return names;
  }

  save(): void {
    const file = this.#file;
    if (file !== undefined && this.#hasNews) unlessFailing(() => writePrivateFile(file, JSON.stringify(this.#used)));
  }
}
