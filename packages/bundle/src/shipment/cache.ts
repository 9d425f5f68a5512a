import { createHash, randomUUID } from 'node:crypto';
import { type FileHandle, mkdir, open, readdir, rename, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { isMissing } from '../paths.js';
import { badShipment } from './manifest.js';

/** Where the bytes for a digest come from, and where they are kept. */
export interface PartSource {
  fetch(digest: string): Promise<AsyncIterable<Uint8Array>>;
  readonly cacheDir: string;
  readonly signal: AbortSignal;
}

// Each entry is a file named by its digest, put there by a rename, so no lock is needed.
const CACHE_FORMAT = 'v1';
const UNFINISHED = '.unfinished';
const ABANDONED_AFTER_MS = 60 * 60 * 1000;
const READ_BYTES = 512 * 1024;

/**
 * Opens the bytes that have this digest, and fetches them if the cache lacks them or has them damaged.
 * The open file stays whole, whatever then happens to the cache.
 */
export async function openVerified(digest: string, maxBytes: number, partSource: PartSource): Promise<FileHandle> {
  const folder = join(partSource.cacheDir, CACHE_FORMAT);
  const cached = await openCached(join(folder, digest), digest);
  if (cached !== undefined) return cached;

  await mkdir(folder, { recursive: true, mode: 0o700 });
  const unfinished = join(folder, `${randomUUID()}${UNFINISHED}`);
  const file = await open(unfinished, 'wx+', 0o600);
  try {
    await download(file, digest, maxBytes, partSource);
    await rename(unfinished, join(folder, digest)).catch(unlessMissing);
    return file;
  } catch (error) {
    await file.close();
    await rm(unfinished, { force: true });
    throw error;
  }
}

/** Shrinks the cache to `maxBytes`, dropping first what was used longest ago. Installs may run meanwhile. */
export async function trimCache(cacheDir: string, maxBytes: number): Promise<void> {
  const folder = join(cacheDir, CACHE_FORMAT);
  const entries: { path: string; bytes: number; usedMs: number }[] = [];
  for (const name of (await readdir(folder).catch(unlessMissing)) ?? []) {
    const path = join(folder, name);
    const stats = await stat(path).catch(unlessMissing);
    if (stats === undefined) continue;
    if (!name.endsWith(UNFINISHED)) entries.push({ path, bytes: stats.size, usedMs: stats.mtimeMs });
    else if (Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS) await rm(path, { force: true });
  }
  let totalBytes = entries.reduce((sum, { bytes }) => sum + bytes, 0);
  for (const { path, bytes } of entries.sort((a, b) => a.usedMs - b.usedMs)) {
    if (totalBytes <= maxBytes) break;
    await rm(path, { force: true });
    totalBytes -= bytes;
  }
}

async function openCached(path: string, digest: string): Promise<FileHandle | undefined> {
  const file = await open(path, 'r').catch(unlessMissing);
  if (file === undefined) return undefined;
  try {
    if ((await digestOf(file)) === digest) {
      const now = new Date();
      await file.utimes(now, now);
      return file;
    }
  } catch (error) {
    await file.close();
    throw error;
  }
  await file.close();
  return undefined;
}

async function digestOf(file: FileHandle): Promise<string> {
  const hash = createHash('sha256');
  const buffer = Buffer.allocUnsafe(READ_BYTES);
  for (let position = 0; ; ) {
    const { bytesRead } = await file.read(buffer, 0, READ_BYTES, position);
    if (bytesRead === 0) return hash.digest('hex');
    hash.update(buffer.subarray(0, bytesRead));
    position += bytesRead;
  }
}

async function download(file: FileHandle, digest: string, maxBytes: number, partSource: PartSource): Promise<void> {
  partSource.signal.throwIfAborted();
  const hash = createHash('sha256');
  const chunks = (await unlessAborted(partSource.fetch(digest), partSource.signal))[Symbol.asyncIterator]();
  try {
    for (let bytes = 0; ; ) {
      const next = await unlessAborted(chunks.next(), partSource.signal);
      if (next.done) break;
      bytes += next.value.length;
      if (bytes > maxBytes) throw badShipment(`more bytes arrived for ${digest} than the ${maxBytes} it may have`);
      hash.update(next.value);
      await file.writeFile(next.value);
    }
  } catch (error) {
    // Not awaited: a source that has stalled would not answer this either.
    chunks.return?.().catch(() => {});
    throw error;
  }
  if (hash.digest('hex') !== digest) throw badShipment(`the bytes that arrived do not match the digest ${digest}`);
}

function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    promise.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

function unlessMissing(error: unknown): undefined {
  if (!isMissing(error)) throw error;
}
