import { createHash, randomBytes } from 'node:crypto';
import { VisorError } from '@taskvisor/base';
import type { StreamInfo } from 'nats';
import type { Connection } from '../nats/connection.js';
import { messageBytes } from '../nats/server-traits.js';
import { purgeSubject } from '../nats/subject-purge.js';
import { subjectKey } from '../nats/subjects.js';

/** Shipped code, by digest. Readers check what they get against the digest. */
export interface CodeStore {
  /** False also for code so old that the next uploads could push it out. */
  has(digest: string): Promise<boolean>;
  put(digest: string, bytes: AsyncIterable<Uint8Array>): Promise<void>;
  get(digest: string): Promise<AsyncIterable<Uint8Array>>;
  /** Makes `has` false, so that it is put again. Until then it can still be read. */
  invalidate(digest: string): Promise<void>;
  /**
   * Notes that all of these are stored. From then on one `has` of their {@link groupDigest} answers for them all: the
   * store drops its oldest code first, so the note is given the age of the oldest of them.
   */
  noteGroup(digests: readonly string[]): Promise<void>;
}

/** The name under which {@link CodeStore.noteGroup} notes these digests. */
export function groupDigest(digests: readonly string[]): string {
  const hash = createHash('sha256').update([...digests].sort().join());
  return `group-${hash.digest('hex')}`;
}

/** Written after the last chunk, so an upload is either whole or unseen. */
interface Manifest {
  version: number;
  upload: string;
  chunks: number;
  firstSequence: number;
  storedMs: number;
}

/** Code that is used is stored anew at half this age, which also leaves days of room for a wrong clock. */
export const CODE_AGE_MS = 14 * 86_400_000;

const MANIFEST_VERSION = 1;
const MAX_CHUNK_BYTES = 256 * 1024;
// Enough to hide a round trip, and little enough that pings are not stuck behind it on a slow line.
const CHUNKS_IN_FLIGHT = 8;
const READS_IN_FLIGHT = 64;
const STALL_TIMEOUT_MS = 20_000;

/**
 * The store is one stream that drops its oldest messages when it is full. Each upload has subjects of its own, so
 * two uploads of one digest never mix. NATS's object store is not used: it hangs readers when a name is put twice,
 * and keeps the chunks of an interrupted put for ever.
 */
export function openCodeStore(connection: Connection): CodeStore {
  const { subjects, manager, jetStream } = connection;
  const manifestSubject = (digest: string): string => subjects.code(`manifest.${subjectKey(digest)}`);
  const chunkSubject = (upload: string, index: number | '*'): string => subjects.code(`chunk.${upload}.${index}`);
  const chunkBytes = (): number => Math.min(MAX_CHUNK_BYTES, messageBytes(connection.nats));
  let pendingInfo: Promise<StreamInfo> | undefined;
  return { has, put, get, invalidate, noteGroup };

  async function has(digest: string): Promise<boolean> {
    const [manifest, { state, config }] = await Promise.all([readManifest(digest), readInfo()]);
    if (manifest === undefined || manifest.firstSequence < state.first_seq) return false;
    if (Date.now() - manifest.storedMs > CODE_AGE_MS / 2) return false;
    const mostBytesSince = Math.min(state.bytes, (state.last_seq - manifest.firstSequence) * chunkBytes());
    return mostBytesSince <= config.max_bytes * 0.6;
  }

  async function put(digest: string, bytes: AsyncIterable<Uint8Array>): Promise<void> {
    const manifest = newManifest();
    const { upload } = manifest;
    const inFlight: Promise<void>[] = [];
    const info = handled(readInfo());
    const size = chunkBytes();
    try {
      for await (const chunk of inChunks(bytes, size)) {
        if (manifest.chunks > 0) checkSize(manifest.chunks * size + chunk.length, await info);
        const written = write(chunkSubject(upload, manifest.chunks++), chunk).then((sequence) => {
          manifest.firstSequence = Math.min(manifest.firstSequence, sequence);
        });
        inFlight.push(handled(written));
        if (inFlight.length === CHUNKS_IN_FLIGHT) await inFlight.shift();
      }
      await Promise.all(inFlight);
    } catch (error) {
      // If this fails as well, the chunks leave with age.
      handled(purgeSubject(connection, subjects.codeStream, chunkSubject(upload, '*')));
      throw error;
    }
    await write(manifestSubject(digest), Buffer.from(JSON.stringify(manifest)));
  }

  async function get(digest: string): Promise<AsyncIterable<Uint8Array>> {
    const manifest = await readManifest(digest);
    if (manifest === undefined) throw missing(digest);
    return readChunks(digest, manifest);
  }

  async function invalidate(digest: string): Promise<void> {
    const manifest = await readManifest(digest);
    if (manifest) await write(manifestSubject(digest), Buffer.from(JSON.stringify({ ...manifest, storedMs: 0 })));
  }

  async function noteGroup(digests: readonly string[]): Promise<void> {
    const note = newManifest();
    for (let start = 0; start < digests.length; start += READS_IN_FLIGHT) {
      for (const manifest of await Promise.all(digests.slice(start, start + READS_IN_FLIGHT).map(readManifest))) {
        if (manifest === undefined) return;
        note.firstSequence = Math.min(note.firstSequence, manifest.firstSequence);
        note.storedMs = Math.min(note.storedMs, manifest.storedMs);
      }
    }
    await write(manifestSubject(groupDigest(digests)), Buffer.from(JSON.stringify(note)));
  }

  async function* readChunks(digest: string, { upload, chunks }: Manifest): AsyncIterable<Uint8Array> {
    const read = (index: number) =>
      handled(connection.readLast(subjects.codeStream, chunkSubject(upload, index), STALL_TIMEOUT_MS));
    const inFlight: ReturnType<typeof read>[] = [];
    for (let next = 0; next < chunks || inFlight.length > 0; ) {
      while (next < chunks && inFlight.length < CHUNKS_IN_FLIGHT) inFlight.push(read(next++));
      const chunk = await inFlight.shift();
      if (chunk === undefined) throw missing(digest);
      yield chunk.data;
    }
  }

  async function write(subject: string, data: Uint8Array): Promise<number> {
    const publish = () => jetStream.publish(subject, data, { timeout: STALL_TIMEOUT_MS });
    return (await connection.call(publish, STALL_TIMEOUT_MS)).seq;
  }

  async function readManifest(digest: string): Promise<Manifest | undefined> {
    const stored = await connection.readLast(subjects.codeStream, manifestSubject(digest));
    return stored && decodeManifest(stored.data);
  }

  function readInfo(): Promise<StreamInfo> {
    pendingInfo ??= connection
      .call(() => manager.streams.info(subjects.codeStream))
      .finally(() => {
        pendingInfo = undefined;
      });
    return pendingInfo;
  }
}

function newManifest(): Manifest {
  const upload = randomBytes(12).toString('hex');
  return { version: MANIFEST_VERSION, upload, chunks: 0, firstSequence: Infinity, storedMs: Date.now() };
}

/** What cannot be read counts as absent, and the next put replaces it. */
function decodeManifest(bytes: Uint8Array): Manifest | undefined {
  try {
    const manifest: Manifest = JSON.parse(Buffer.from(bytes).toString());
    const valid =
      manifest.version === MANIFEST_VERSION &&
      /^[\da-f]{24}$/.test(manifest.upload) &&
      [manifest.chunks, manifest.firstSequence, manifest.storedMs].every(Number.isSafeInteger);
    return valid ? manifest : undefined;
  } catch {
    return undefined;
  }
}

/** Full chunks, then one that is not: it is empty if nothing is left. */
async function* inChunks(source: AsyncIterable<Uint8Array>, size: number): AsyncIterable<Uint8Array> {
  let chunk = Buffer.allocUnsafe(size);
  let filled = 0;
  for await (let rest of source) {
    while (rest.length > 0) {
      const part = rest.subarray(0, size - filled);
      chunk.set(part, filled);
      filled += part.length;
      rest = rest.subarray(part.length);
      if (filled < size) continue;
      yield chunk;
      chunk = Buffer.allocUnsafe(size);
      filled = 0;
    }
  }
  yield chunk.subarray(0, filled);
}

function checkSize(bytes: number, { config }: StreamInfo): void {
  const limitBytes = config.max_bytes / 2;
  if (bytes <= limitBytes) return;
  throw new VisorError(
    'CODE_TOO_LARGE',
    `The program is larger than ${Math.floor(limitBytes / 2 ** 20)} MiB, half of the cluster's code store. ` +
      'Ship fewer files.',
  );
}

function missing(digest: string): VisorError {
  return new VisorError('CODE_MISSING', `The cluster's code store does not hold ${digest}. Run the program again.`);
}

/** For a promise that is awaited later or never: its rejection must not end the process meanwhile. */
function handled<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => {});
  return promise;
}
