import { createHash } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { digestOf } from '../digest.js';
import { readPrivateFile, unlessFailing, writePrivateFile } from '../private-file.js';
import type { Stamps } from './file-stamp.js';

const CACHE_FORMAT = 'v1';
// Projects share this many files, each of this many characters at most.
const FILES = 64;
const MAX_LENGTH = 4 * 1024 ** 2;
// Old entries make every run read more, so they get less room.
const MAX_OLD_LENGTH = 512 * 1024;

/**
 * What earlier runs have learnt about a project's files, so that only those which changed are read: the digests of
 * parts, by the names and stamps of their files, and the names in each package.
 */
export class DigestCache {
  readonly #file: string | undefined;
  readonly #openedMs = Date.now();
  readonly #used = new Map<string, string>();
  #stored: Map<string, string> | undefined;
  #hasNews = false;

  /** Open it before the files are looked at. Without a folder it keeps nothing. */
  constructor(folder: string | undefined, project: string) {
    const slot = Number.parseInt(digestOf(project).slice(0, 2), 16) % FILES;
    this.#file = folder === undefined ? undefined : join(folder, CACHE_FORMAT, String(slot));
  }

  /** Stands for these files as they are. There is none for files that have only just changed. */
  keyOf(names: string, stamps: Stamps): string | undefined {
    if (stamps.settledMs > this.#openedMs) return undefined;
    return createHash('sha256').update(names).update(stamps.buffer).digest('hex');
  }

  get(key: string): string | undefined {
    this.#stored ??= new Map(unlessFailing(() => this.#read()));
    const value = this.#used.get(key) ?? this.#stored.get(key);
    if (value !== undefined) this.#used.set(key, value);
    return value;
  }

  set(key: string, value: string): void {
    this.#hasNews ||= this.get(key) !== value;
    this.#used.set(key, value);
  }

  save(): void {
    const file = this.#file;
    if (!this.#hasNews || file === undefined) return;
    this.#hasNews = false;
    const old = [...(this.#stored ?? [])].filter(([key]) => !this.#used.has(key));
    const entries = [...within(this.#used, MAX_LENGTH - MAX_OLD_LENGTH), ...within(old, MAX_OLD_LENGTH)];
    const text = `[${entries.join()}]`;
    unlessFailing(() => writePrivateFile(file, `${digestOf(text)}\n${text}`));
  }

  /** For when a part turns out not to have its digest. */
  discard(): void {
    unlessFailing(() => this.#file && rmSync(this.#file, { force: true }));
  }

  #read(): [key: string, value: string][] {
    const [checksum, text = ''] = (this.#file && readPrivateFile(this.#file))?.split('\n') ?? [];
    return checksum === digestOf(text) ? JSON.parse(text) : [];
  }
}

/** As many entries as fit, each as JSON. */
function within(entries: Iterable<[string, string]>, length: number): string[] {
  const texts: string[] = [];
  let room = length;
  for (const entry of entries) {
    const text = JSON.stringify(entry);
    if (text.length >= room) continue;
    room -= text.length + 1;
    texts.push(text);
  }
  return texts;
}
