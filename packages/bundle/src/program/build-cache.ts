import { join } from 'node:path';
import { digestOf } from '../digest.js';
import { readPrivateFile, unlessFailing, writePrivateFile } from '../private-file.js';
import { areOlder, type BuildInputs, fingerprint } from './build-inputs.js';

/** What a build gave, as plain JSON, and all that it hangs on. */
export interface Build<T> {
  result: T;
  inputs: BuildInputs;
}

interface CacheEntry<T = unknown> {
  key: string;
  inputs: BuildInputs;
  built?: { fingerprint: string; result: T };
}

// Part of the key, so that another version's file is a miss.
const FORMAT = 2;
const MAX_ENTRY_LENGTH = 8 * 1024 ** 2;

/**
 * Returns the cached result for these `names` if none of its inputs has changed, and else builds it. A build is cached
 * only if its inputs held still while it ran: they were the same before and after it, or are all older than it.
 */
export async function cachedOrBuilt<T>(folder: string, names: string[], build: () => Promise<Build<T>>): Promise<T> {
  const key = JSON.stringify([FORMAT, process.version, ...names]);
  // There are at most 256 files, which bounds the folder.
  const file = join(folder, `${digestOf(key).slice(0, 2)}.json`);
  const cached = unlessFailing(() => read(file, key) as CacheEntry<T> | undefined);
  const before = cached && unlessFailing(() => fingerprint(cached.inputs));
  if (cached?.built && cached.built.fingerprint === before) return cached.built.result;
  const startMs = Date.now();
  const { result, inputs } = await build();
  unlessFailing(() => {
    const after = fingerprint(inputs);
    const isSteady = before === after || areOlder(inputs, startMs);
    write(file, { key, inputs, ...(isSteady && { built: { fingerprint: after, result } }) });
  });
  return result;
}

function read(file: string, key: string): CacheEntry | undefined {
  const cached: CacheEntry | null = JSON.parse(readPrivateFile(file) ?? 'null');
  return cached?.key === key ? cached : undefined;
}

function write(file: string, cached: CacheEntry): void {
  const text = JSON.stringify(cached);
  if (text.length <= MAX_ENTRY_LENGTH) writePrivateFile(file, text);
}
