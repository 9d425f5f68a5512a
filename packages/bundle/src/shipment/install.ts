import { createHash } from 'node:crypto';
import { mkdirSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { ATTRIBUTES, applyAttributes, keyOfPlace, readAttributes } from './attributes.js';
import { openVerified, type PartSource } from './cache.js';
import { checkDigest, MAX_MANIFEST_BYTES, type Manifest, parseManifest } from './manifest.js';
import type { PackagePool } from './package-pool.js';
import { unpackPart } from './part-reader.js';

/** Builds a job's own tree from a shipment, and fetches only what the cache lacks. */
export async function installShipment(options: InstallOptions): Promise<Installed> {
  checkDigest(options.digest);
  options.signal?.throwIfAborted();
  const stop = new AbortController();
  const passOn = (): void => stop.abort(options.signal?.reason);
  options.signal?.addEventListener('abort', passOn);
  try {
    const partSource = {
      fetch: (digest: string) => options.fetch(digest),
      cacheDir: options.cacheDir,
      signal: stop.signal,
    };
    const manifest = await readManifest(options.digest, partSource);
    mkdirSync(options.into, { recursive: true, mode: 0o700 });
    const root = realpathSync(options.into);
    makeFoldersAndLinks(manifest, root);
    await installParts(manifest, { root, options, partSource, stop });
    return {
      root,
      cwd: join(root, manifest.cwd),
      entry: join(root, manifest.entry),
      program: join(root, manifest.program),
      runtimeDir: join(root, manifest.runtimeDir),
    };
  } finally {
    options.signal?.removeEventListener('abort', passOn);
  }
}

/** What {@link installShipment} needs. */
export interface InstallOptions {
  /** The digest of the manifest, from a source that is trusted: all else is checked against it. */
  digest: string;
  fetch(digest: string): Promise<AsyncIterable<Uint8Array>>;
  cacheDir: string;
  /** A new or empty folder. The caller removes it, after a failure too. */
  into: string;
  /** Lends packages that earlier jobs have unpacked. Give it `into` back before removing that. */
  pool?: PackagePool | undefined;
  signal?: AbortSignal;
}

/** The absolute paths of an installed program. */
export interface Installed {
  /** The real path of `into`, which holds all the others. */
  root: string;
  /** The mirror of the master's working directory. */
  cwd: string;
  /** The mirror of the entry, for `process.argv`. */
  entry: string;
  /** The module to import. */
  program: string;
  runtimeDir: string;
}

type PlacedPart = Manifest['parts'][number];

interface Site {
  root: string;
  options: InstallOptions;
  partSource: PartSource;
  stop: AbortController;
}

const PARTS_AT_ONCE = 6;

async function readManifest(digest: string, partSource: PartSource): Promise<Manifest> {
  const file = await openVerified(digest, MAX_MANIFEST_BYTES, partSource);
  try {
    const { size } = await file.stat();
    const { buffer } = await file.read(Buffer.alloc(Math.min(size, MAX_MANIFEST_BYTES)), { position: 0 });
    return parseManifest(buffer.toString());
  } finally {
    await file.close();
  }
}

// Links are absolute and every target lies in the tree, so no chain of them can lead a later write out of it.
function makeFoldersAndLinks(manifest: Manifest, root: string): void {
  for (const folder of [manifest.cwd, ...manifest.folders]) mkdirSync(join(root, folder), { recursive: true });
  for (const { path, target } of manifest.links) {
    mkdirSync(join(root, target), { recursive: true });
    mkdirSync(dirname(join(root, path)), { recursive: true });
    symlinkSync(join(root, target), join(root, path), 'junction');
  }
}

async function installParts(manifest: Manifest, site: Site): Promise<void> {
  const { root, options } = site;
  const { into, pool } = options;
  const lists = manifest.parts.filter(({ at }) => at === ATTRIBUTES);
  await unpackAll(lists, site, () => {});
  const attributes = readAttributes(root);
  rmSync(join(root, ATTRIBUTES), { recursive: true, force: true });
  const setAttributes = (part: PlacedPart): void =>
    applyAttributes(join(root, part.at), attributes.get(keyOfPlace(part)) ?? '[]');
  const poolKey = (part: PlacedPart): string =>
    createHash('sha256')
      .update(keyOfPlace(part))
      .update(attributes.get(keyOfPlace(part)) ?? '')
      .digest('hex');

  // Outer packages come before those inside them, and all before other parts, which may add to their folders.
  const packages = manifest.parts.filter(isPackage).sort((a, b) => a.at.length - b.at.length);
  const lacking: PlacedPart[] = [];
  await pool?.settled();
  for (const part of packages) {
    if (!pool?.lend(poolKey(part), into, join(root, part.at))) lacking.push(part);
    await setImmediate();
  }
  await unpackAll(lacking, site, (part, files) => {
    setAttributes(part);
    pool?.adopt(poolKey(part), into, join(root, part.at), files);
  });
  const others = manifest.parts.filter((part) => part.at !== ATTRIBUTES && !isPackage(part));
  await unpackAll(others, site, () => {});
  for (const part of others) setAttributes(part);
}

function isPackage({ at }: PlacedPart): boolean {
  return /(^|\/)node_modules\/(@[^/]+\/)?[^/]+$/.test(at);
}

async function unpackAll(
  parts: readonly PlacedPart[],
  { root, partSource, stop }: Site,
  unpacked: (part: PlacedPart, files: string[]) => void,
): Promise<void> {
  const wanted = new Map<string, { bytes: number; places: PlacedPart[] }>();
  for (const part of parts) {
    wanted.set(part.digest, { bytes: part.bytes, places: [...(wanted.get(part.digest)?.places ?? []), part] });
  }
  const queue = wanted.entries();
  const work = async (): Promise<void> => {
    for (const [digest, { bytes, places }] of queue) {
      partSource.signal.throwIfAborted();
      const file = await openVerified(digest, bytes, partSource);
      try {
        for (const part of places) unpacked(part, await unpackPart(file, join(root, part.at), partSource.signal));
      } finally {
        await file.close();
      }
    }
  };
  // All have ended before a failure is reported, so that the caller can remove the folder.
  await Promise.all(Array.from({ length: PARTS_AT_ONCE }, () => work().catch((error: unknown) => stop.abort(error))));
  stop.signal.throwIfAborted();
}
