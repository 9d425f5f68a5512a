import { randomBytes } from 'node:crypto';
import { VisorError } from '@taskvisor/base';
import type { Connection } from '@taskvisor/control';
import { messageBytes, purgeSubject } from '@taskvisor/control';
import type { StoredMsg } from 'nats';
import { CallLimit } from './call-limit.js';
import { readConfirmed, readLatest, readMessage, readMessages, writeMessage } from './messages.js';
import type { ServerClock } from './server-clock.js';
import { WINDOW_BYTES } from './stream-writer.js';

const VERSION = 1;
/** A writer has half of this to store its chunks, and the rest to store the message that refers to them. */
const ORPHAN_AGE_MS = 20 * 60_000;
const WINDOW = 4;

/** Where the message that refers to some chunks will be. They are kept while the newest one there holds their `ref`. */
export interface Owner {
  stream: string;
  subject: string;
}

/** Values that are too large for one message. A `ref` is ASCII, and fit to be one part of a subject. */
export class Chunks {
  private sweptMs = Number.NEGATIVE_INFINITY;
  // NATS cuts off a connection that has more waiting for it than it reads in time.
  private readonly reads = new CallLimit(WINDOW_BYTES);

  constructor(
    private readonly connection: Connection,
    private readonly clock: ServerClock,
  ) {}

  /** A value of up to this size needs no chunks. */
  get inlineBytes(): number {
    return messageBytes(this.connection.nats);
  }

  /** Gives the `ref`, which must then stand in the data of the owner's message. Rejects with `STORE_FULL`. */
  async put(bytes: Uint8Array, ownerOf: (ref: string) => Owner): Promise<string> {
    const { connection, inlineBytes: size } = this;
    const count = Math.ceil(bytes.length / size);
    const ref = `${randomBytes(12).toString('hex')}-${count}`;
    const write = (part: string | number, data: Uint8Array) =>
      writeMessage(connection, connection.subjects.chunk(`${ref}.${part}`), data, { msgID: `${ref}.${part}` });
    if (performance.now() - this.sweptMs > ORPHAN_AGE_MS) await this.sweep();
    const startedMs = Date.now();
    try {
      // First, so that a sweep finds whatever follows.
      await write('owner', Buffer.from(JSON.stringify({ version: VERSION, ...ownerOf(ref) })));
      await inWindows(count, (part) => write(part, bytes.subarray(part * size, (part + 1) * size)));
      if (Date.now() - startedMs < ORPHAN_AGE_MS / 2) return ref;
      throw new VisorError('CLUSTER_UNREACHABLE', 'A value took over 10 minutes to reach the cluster. Check the link.');
    } catch (error) {
      await this.remove(ref).catch(() => {});
      throw error;
    }
  }

  /** Gives `undefined` if they have been removed. */
  async get(ref: string): Promise<Uint8Array | undefined> {
    const { chunk, chunkStream } = this.connection.subjects;
    const read = (part: number) =>
      readConfirmed(this.connection, chunkStream, { last_by_subj: chunk(`${ref}.${part}`) });
    const parts = await inWindows(Number(ref.split('-')[1]), (part) =>
      this.reads.run(() => read(part), this.inlineBytes),
    );
    return parts.every((part) => part !== undefined) ? Buffer.concat(parts.map(({ data }) => data)) : undefined;
  }

  async remove(ref: string): Promise<void> {
    const { chunk, chunkStream } = this.connection.subjects;
    await purgeSubject(this.connection, chunkStream, chunk(`${ref}.*`));
  }

  /** Removes those that nothing refers to: their writer died, or their owner has expired or been replaced. */
  async sweep(minAgeMs = ORPHAN_AGE_MS): Promise<void> {
    const { connection } = this;
    const { chunk, chunkStream } = connection.subjects;
    this.sweptMs = performance.now();
    for await (const note of readMessages(connection, chunkStream, chunk('*.owner'))) {
      if ((await this.clock.nowMs()) - note.time.getTime() < minAgeMs) return;
      const { version, stream, subject } = note.json<Owner & { version: number }>();
      // A newer Taskvisor may refer to its chunks in another way.
      if (version !== VERSION) continue;
      const ref = note.subject.split('.').at(-2) as string;
      const isOwner = (message?: StoredMsg): boolean =>
        message !== undefined && Buffer.from(message.data).includes(ref);
      if (isOwner(await readMessage(connection, stream, { last_by_subj: subject }))) continue;
      if (!isOwner(await readLatest(connection, stream, subject))) await this.remove(ref);
    }
  }
}

/** A few at a time, so that each call is answered in time on a slow link. Nothing is under way once it settles. */
async function inWindows<T>(count: number, call: (part: number) => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  for (let first = 0; first < count; first += WINDOW) {
    const calls = Array.from({ length: Math.min(WINDOW, count - first) }, (_, at) => call(first + at));
    await Promise.allSettled(calls);
    results.push(...(await Promise.all(calls)));
  }
  return results;
}
