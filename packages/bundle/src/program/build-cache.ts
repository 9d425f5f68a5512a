import { createHash, randomUUID } from 'node:crypto';
import { closeSync, fstatSync, mkdirSync, openSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { statIfThere } from '../folder-walk.js';
import { upwards } from '../packages/package-folder.js';
import { type BuildInputs, fingerprint } from './build-inputs.js';
import type { FileLocation } from './places.js';
import type { Program } from './program.js';

/** A program just built. Without `inputs` it cannot be kept. */
export interface Build {
  program: Program;
  inputs(): BuildInputs | undefined;
}

interface CacheEntry {
  key: string;
  inputs: BuildInputs;
  built?: { fingerprint: string; program: Omit<Program, 'places'>; places: [string, FileLocation][] };
}

// Part of the key, so that another version's file is a miss.
const FORMAT = 1;
const MAX_ENTRY_LENGTH = 2 * 1024 ** 2;

/**
 * Returns the cached program for these `names` if none of its inputs has changed, and else builds it. A build is cached
 * only if its inputs were the same before and after it, so a program's first build only learns what they are.
 */
export async function cachedOrBuilt(folder: string, names: string[], build: () => Promise<Build>): Promise<Program> {
  const key = JSON.stringify([FORMAT, process.version, ...names]);
  // There are at most 256 files, which bounds the folder.
  const file = join(folder, `${createHash('sha256').update(key).digest('hex').slice(0, 2)}.json`);
  const cached = unlessFailing(() => read(file, key));
  const before = cached && unlessFailing(() => fingerprint(cached.inputs));
  if (cached?.built && cached.built.fingerprint === before) {
    return { ...cached.built.program, places: new Map(cached.built.places) };
  }
  const { program, inputs: listInputs } = await build();
  unlessFailing(() => {
    const inputs = listInputs();
    if (inputs === undefined) return;
    const isSteady = before !== undefined && before === fingerprint(inputs);
    write(file, {
      key,
      inputs,
      ...(isSteady && { built: { fingerprint: before, program, places: [...program.places] } }),
    });
  });
  return program;
}

function read(file: string, key: string): CacheEntry | undefined {
  const descriptor = openSync(file, 'r');
  try {
    const { uid, mode } = fstatSync(descriptor);
    // It holds code that will be run.
    if (process.getuid && (uid !== process.getuid() || mode & 0o077)) return undefined;
    const cached: CacheEntry = JSON.parse(readFileSync(descriptor, 'utf8'));
    return cached.key === key ? cached : undefined;
  } finally {
    closeSync(descriptor);
  }
}

function write(file: string, cached: CacheEntry): void {
  const text = JSON.stringify(cached);
  const nearest = [...upwards(dirname(file))].map(statIfThere).find((stats) => stats !== undefined);
  // Under sudo, this would leave folders in a user's home that the user cannot write.
  if (text.length > MAX_ENTRY_LENGTH || nearest?.uid !== (process.getuid?.() ?? 0)) return;
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  const unfinished = `${file}.${randomUUID()}`;
  try {
    writeFileSync(unfinished, text, { flag: 'wx', mode: 0o600 });
    renameSync(unfinished, file);
  } finally {
    rmSync(unfinished, { force: true });
  }
}

// Whatever is wrong with the cache costs only a build.
function unlessFailing<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch {
    return undefined;
  }
}
