import { createHash, randomUUID } from 'node:crypto';
import { VisorError } from '@taskvisor/base';
import { subjectKey } from '@taskvisor/control';
import { deleteMessage, explain, readMessage } from '../streams/messages.js';
import type { StoreConnection } from '../streams/store-connection.js';
import { CacheReads } from './cache-reads.js';

const FORMAT = 1;
const MAX_HEAD_KEY_LENGTH = 256;
// More than a head can take, with every character of its key escaped.
const HEAD_BYTES = 2048;
const PARALLEL_CALLS = 16;
// NATS lists 100,000 subjects at a time, and its pages shift when entries are removed.
const SHARDS = [...'0123456789abcdef'];

/**
 * An entry is the one message on its subject: this as a line of JSON, then the body, unless chunks hold that. The body
 * is the value, after the key in UTF-16 if that is too long for the head. A deletion is an entry with no body that
 * has expired, or a message with no data.
 */
export interface EntryHead {
  format: number;
  write: string;
  key: string | null;
  keyBytes: number;
  bytes: number;
  /** By the server's clock. */
  expiresMs: number | null;
  ref: string | null;
  /** In a placeholder, the lease of the key's creator. It has no body, and has expired, so readers pass it over. */
  creator?: string;
  /**
   * When the last of the key's earlier values expires. NATS does not note on disk that a message was replaced, so after
   * a crash it serves an earlier one again unless a later one is still there. Older versions leave this out.
   */
  hidesUntilMs?: number;
}

export interface CacheRecord extends EntryHead {
  subject: string;
  seq: number;
  body: Buffer;
}

/** The messages that hold the entries of caches. */
export class CacheRecords {
  readonly stream: string;
  private readonly reads: CacheReads;

  constructor(private readonly backend: StoreConnection) {
    this.stream = backend.connection.subjects.cacheStream;
    this.reads = new CacheReads(backend.connection);
  }

  subjectOf(cache: string, key: string): string {
    // In UTF-8, all lone surrogates would be alike.
    const id = createHash('sha256').update(key, 'utf16le').digest('hex');
    return this.backend.connection.subjects.cache(`${subjectKey(cache)}.${id[0]}.${id.slice(1, 32)}`);
  }

  cacheOf(subject: string): string {
    return Buffer.from(subject.split('.').at(-3) as string, 'base64url').toString();
  }

  /** Stores the chunks, if it needs any, and gives the parts of the message. */
  async pack(subject: string, key: string, value: Uint8Array, ttlMs: number | undefined) {
    const { chunks, clock } = this.backend;
    const longKey = Buffer.from(key.length > MAX_HEAD_KEY_LENGTH ? key : '', 'utf16le');
    const body = longKey.length > 0 ? Buffer.concat([longKey, value]) : value;
    const fits = body.length + HEAD_BYTES <= chunks.inlineBytes;
    const ref = fits ? null : await chunks.put(body, () => ({ stream: this.stream, subject }));
    const head: EntryHead = {
      format: FORMAT,
      write: randomUUID(),
      key: longKey.length > 0 ? null : key,
      keyBytes: longKey.length,
      bytes: value.length,
      expiresMs: ttlMs === undefined ? null : (await clock.nowMs()) + ttlMs,
      ref,
    };
    return { head, body: fits ? body : undefined };
  }

  parse(subject: string, seq: number, data: Uint8Array): CacheRecord | undefined {
    if (data.length === 0) return undefined;
    const buffer = Buffer.from(data.buffer, data.byteOffset, data.length);
    const end = buffer.indexOf('\n');
    const head = headOf(buffer.toString('utf8', 0, end));
    if (head?.format === FORMAT) return { ...head, subject, seq, body: buffer.subarray(end + 1) };
    const found = `The cache "${this.cacheOf(subject)}" has an entry`;
    const clear = 'mpty it with "visor cache clear".';
    if (typeof head?.format !== 'number') throw new VisorError('STORE_FAILED', `${found} that is damaged. E${clear}`);
    throw new VisorError(
      'STORE_TOO_NEW',
      `${found} of format ${head.format}, and this Taskvisor reads format ${FORMAT}. Upgrade Taskvisor, or e${clear}`,
    );
  }

  message(subject: string) {
    return this.reads.run(() => readMessage(this.backend.connection, this.stream, { last_by_subj: subject }));
  }

  async leftMs({ expiresMs }: EntryHead): Promise<number> {
    return expiresMs === null ? Infinity : expiresMs - (await this.backend.clock.nowMs());
  }

  async read(subject: string): Promise<CacheRecord | undefined> {
    const message = await this.message(subject);
    return message && this.parse(subject, message.seq, message.data);
  }

  /** Gives `undefined` if its chunks are gone, which they are soon after it has been replaced. */
  async open({ ref, body, key, keyBytes }: CacheRecord): Promise<{ key: string; bytes: Uint8Array } | undefined> {
    const whole = ref === null ? body : ((await this.backend.chunks.get(ref)) as Buffer | undefined);
    return whole && { key: key ?? whole.toString('utf16le', 0, keyBytes), bytes: whole.subarray(keyBytes) };
  }

  /** Removes this very message, and never one that has replaced it. */
  async erase({ seq, ref }: { seq: number; ref?: string | null }): Promise<void> {
    await deleteMessage(this.backend.connection, this.stream, seq);
    if (ref) await this.backend.chunks.remove(ref);
  }

  /** Of one cache, or of all. */
  async subjects(cache?: string): Promise<string[]> {
    const name = cache === undefined ? '*' : subjectKey(cache);
    const filters = SHARDS.map((shard) => this.backend.connection.subjects.cache(`${name}.${shard}.*`));
    const infos = await Promise.all(filters.map((filter) => this.info(filter)));
    return infos.flatMap(({ state }) => Object.keys(state.subjects ?? {}));
  }

  /** The stamp changes with every write (the last sequence), every removal (the count) and every change of leader. */
  async stamp(): Promise<{ stamp: string; leader: string | undefined }> {
    const { state, cluster } = await this.info();
    return { stamp: `${state.last_seq}:${state.messages}:${cluster?.leader}`, leader: cluster?.leader };
  }

  info(filter?: string) {
    const { connection } = this.backend;
    const ask = async () => {
      const info = await connection.manager.streams.info(this.stream, filter ? { subjects_filter: filter } : undefined);
      // Any server answers for a stream that has no leader, with what it happens to have.
      if (info.config.num_replicas > 1 && !info.cluster?.leader) throw new Error('The stream has no leader.');
      return info;
    };
    return this.reads.run(() => connection.call(ask)).catch((error) => Promise.reject(explain(error)));
  }
}

export function messageOf(head: EntryHead, body: Uint8Array = new Uint8Array()): Buffer {
  return Buffer.concat([Buffer.from(`${JSON.stringify(head)}\n`), body]);
}

/** The head of a placeholder or a deletion. */
export function emptyHead(): EntryHead {
  return { format: FORMAT, write: randomUUID(), key: '', keyBytes: 0, bytes: 0, expiresMs: 0, ref: null };
}

/** The `hidesUntilMs` of what replaces an entry. */
export function hiddenUntilMs(old: EntryHead | undefined): number {
  return old ? Math.max(old.hidesUntilMs ?? 0, old.expiresMs ?? Number.MAX_SAFE_INTEGER) : 0;
}

export async function inParallel<T>(items: T[], call: (item: T) => Promise<unknown>): Promise<void> {
  let next = 0;
  const work = async (): Promise<void> => {
    while (next < items.length) await call(items[next++] as T);
  };
  await Promise.all(Array.from({ length: PARALLEL_CALLS }, work)).finally(() => {
    next = items.length;
  });
}

function headOf(line: string): EntryHead | undefined {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}
