import type { VisorError } from '@taskvisor/base';
import { subjectKey } from '@taskvisor/control';
import { readMessage, writeMessage } from '../streams/messages.js';
import type { StoreConnection } from '../streams/store-connection.js';
import type { CacheLocks } from './cache-locks.js';
import { type CacheRecord, type CacheRecords, inParallel } from './cache-records.js';

const MINUTE_MS = 60_000;
/**
 * The longest that an expired or deleted entry stays in order to hide earlier values. Each costs `keys()` a request.
 */
const MAX_HIDING_MS = 24 * 60 * MINUTE_MS;
/** Why a cache may need sweeping, and how often one thread of the cluster then sweeps it. */
const SWEEPS = {
  expiring: { everyMs: MINUTE_MS, lastSweep: 'swept' },
  deleting: { everyMs: 60 * MINUTE_MS, lastSweep: 'swept-deleting' },
};
/** The most of a full store that such entries may keep. */
const MAX_HIDING_SHARE = 1 / 16;
// About what NATS stores beside a message's data.
const RECORD_BYTES = 150;
const NOTHING = new Uint8Array();

/** A dead entry that hides earlier values. */
type Hiding = { seq: number; ref: string | null; bytes: number };
type Kind = keyof typeof SWEEPS;
const KINDS = Object.keys(SWEEPS) as Kind[];

/** Frees the space of expired and deleted entries, since NATS 2.9 has no expiry for single messages. */
export class CacheSweeper {
  /** When this thread last wrote each note. */
  private readonly notedMs = new Map<string, number>();
  private lookedMs = Number.NEGATIVE_INFINITY;
  private makingRoom: Promise<void> | undefined;

  constructor(
    private readonly backend: StoreConnection,
    private readonly records: CacheRecords,
    private readonly locks: CacheLocks,
  ) {}

  /** Records that a cache needs sweeping. No others are swept. */
  async note(kind: Kind, cache: string): Promise<void> {
    const { connection } = this.backend;
    const subject = connection.subjects.cacheNote(`${kind}.${subjectKey(cache)}`);
    if (performance.now() - (this.notedMs.get(subject) ?? -Infinity) < MINUTE_MS) return;
    await writeMessage(connection, subject, NOTHING);
    this.notedMs.set(subject, performance.now());
  }

  /** Visits the live entries, of one cache or of all, and removes the others unless they go in `hiding`. */
  async scan(cache: string | undefined, visit: (record: CacheRecord) => unknown, hiding?: Hiding[]): Promise<void> {
    const { records } = this;
    await inParallel(await records.subjects(cache), async (subject) => {
      const message = await records.message(subject);
      if (message === undefined) return;
      const record = records.parse(subject, message.seq, message.data);
      if (record === undefined) return records.erase({ seq: message.seq });
      if ((await records.leftMs(record)) > 0) return visit(record);
      if (record.creator && (await this.locks.isHeld(record.creator))) return;
      const diedMs = Math.max(message.time.getTime(), record.expiresMs ?? 0);
      const keptUntilMs = Math.min(record.hidesUntilMs ?? 0, diedMs + MAX_HIDING_MS);
      if (keptUntilMs <= (await this.backend.clock.nowMs())) await records.erase(record);
      else hiding?.push({ seq: record.seq, ref: record.ref, bytes: message.data.length + RECORD_BYTES });
    });
  }

  /** Sweeps at once, for a full store. */
  makeRoom(): Promise<void> {
    this.makingRoom ??= this.sweepAll().finally(() => {
      this.makingRoom = undefined;
    });
    return this.makingRoom;
  }

  /** Nobody waits for it, and one that fails is made again when the next is due. */
  startIfDue(): void {
    if (performance.now() - this.lookedMs < MINUTE_MS) return;
    this.lookedMs = performance.now();
    for (const kind of KINDS) this.sweepIfDue(kind).catch(() => {});
  }

  private async sweepIfDue(kind: Kind): Promise<void> {
    const { connection, clock } = this.backend;
    const subject = connection.subjects.cacheNote(SWEEPS[kind].lastSweep);
    const last = await readMessage(connection, connection.subjects.ledgerStream, { last_by_subj: subject });
    if (last && Math.abs((await clock.nowMs()) - last.time.getTime()) < SWEEPS[kind].everyMs) return;
    const expect = { lastSubjectSequence: last?.seq ?? 0 };
    if (await writeMessage(connection, subject, NOTHING, { expect })) await this.sweep([kind]);
  }

  private async sweepAll(): Promise<void> {
    const hiding: Hiding[] = [];
    await this.sweep(KINDS, hiding);
    const { config } = await this.records.info();
    const areTooMany = hiding.reduce((sum, { bytes }) => sum + bytes, 0) > MAX_HIDING_SHARE * config.max_bytes;
    await inParallel(hiding, async (entry) => {
      if (areTooMany) await this.records.erase(entry);
      else if (entry.ref) await this.backend.chunks.remove(entry.ref);
    });
  }

  private async sweep(kinds: Kind[], hiding?: Hiding[]): Promise<void> {
    const { connection } = this.backend;
    const { subjects, manager } = connection;
    const caches = new Set<string>();
    for (const kind of kinds) {
      const filter = { subjects_filter: subjects.cacheNote(`${kind}.*`) };
      const { state } = await connection.call(() => manager.streams.info(subjects.ledgerStream, filter));
      for (const note of Object.keys(state.subjects ?? {})) {
        caches.add(Buffer.from(note.split('.').at(-1) as string, 'base64url').toString());
      }
    }
    for (const cache of caches) {
      await this.scan(cache, () => {}, hiding).catch((error: VisorError) => {
        if (error.code !== 'STORE_TOO_NEW' && error.code !== 'STORE_FAILED') throw error;
      });
    }
  }
}
