import { randomUUID } from 'node:crypto';
import { AwakeTimeout, VisorError } from '@taskvisor/base';
import { subjectKey } from '@taskvisor/control';
import { writeMessage } from '../streams/messages.js';
import type { StoreConnection } from '../streams/store-connection.js';
import { type CacheRecord, type CacheRecords, inParallel } from './cache-records.js';

const ATTEMPTS = 10;
const MARK_TIMEOUT_MS = 5000;

type Opened = Awaited<ReturnType<CacheRecords['open']>>;

/** All that a cache held at one moment. No writer waits for it. */
export async function takeSnapshot(backend: StoreConnection, records: CacheRecords, cache: string) {
  let opened = new Map<string, Opened>();
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const cut = await takeCut(backend, records, cache);
    if (cut === undefined) continue;
    const earlier = opened;
    opened = new Map();
    // The newest first: a large value that was just written is the likeliest to be replaced before it is fetched.
    for (const record of cut.sort((a, b) => b.seq - a.seq)) {
      opened.set(record.write, earlier.get(record.write) ?? (await records.open(record)));
    }
    const entries = [...opened.values()];
    if (entries.every((entry) => entry !== undefined)) return new Map(entries.map(({ key, bytes }) => [key, bytes]));
  }
  throw new VisorError(
    'SNAPSHOT_FAILED',
    `No snapshot of the cache "${cache}" was whole in ${ATTEMPTS} attempts: its large values were replaced faster ` +
      'than they could be read, a full store kept changing, or the connection kept breaking. Try again, or use get().',
  );
}

/**
 * JetStream keeps no old values, so a scan alone mixes moments. But the stream repeats each write to subscribers, in
 * order. The scan and those writes, up to a mark that is written after the scan, are the cache as it was at the mark.
 */
async function takeCut(
  backend: StoreConnection,
  records: CacheRecords,
  cache: string,
): Promise<CacheRecord[] | undefined> {
  const { connection, clock } = backend;
  const { subjects, nats } = connection;
  const name = subjectKey(cache);
  const mark = subjects.cache(`${name}.0.mark-${randomUUID()}`);
  const newest = new Map<string, { seq: number; data: Uint8Array }>();
  const note = (subject: string, { seq, data }: { seq: number; data: Uint8Array }): void => {
    if (seq > (newest.get(subject)?.seq ?? 0)) newest.set(subject, { seq, data: Buffer.from(data) });
  };
  let onMark = (): void => {};
  const marked = new Promise<void>((resolve) => {
    onMark = resolve;
  });
  let hasGap = false;
  const stopListening = connection.onChange(() => {
    hasGap = true;
  });
  const feed = nats.subscribe(subjects.cacheChange(`${name}.>`), {
    callback: (error, message) => {
      hasGap ||= Boolean(error);
      if (error || newest.has(mark)) return;
      const subject = subjects.cache(message.subject.slice(subjects.cacheChange('').length));
      note(subject, { seq: Number(message.headers?.get('Nats-Sequence')), data: message.data });
      if (subject === mark) onMark();
    },
  });
  try {
    const before = await records.stamp();
    await inParallel(await records.subjects(cache), async (subject) => {
      const message = await records.message(subject);
      if (message) note(subject, message);
    });
    const nowMs = await clock.nowMs();
    const scanned = new Map(newest);
    let cut = scanned;
    // If nothing changed during the scan, no mark is needed. A full store would have no room for one.
    if ((await records.stamp()).stamp !== before.stamp) {
      const written = await writeMessage(connection, mark, new Uint8Array()).catch((error: VisorError) =>
        error.code === 'STORE_FULL' ? undefined : Promise.reject(error),
      );
      if (written === undefined) return undefined;
      const timeout = new AwakeTimeout(MARK_TIMEOUT_MS);
      await Promise.race([marked, timeout.expired]);
      timeout.stop();
      await records.erase(written);
      // Writes that are committed during a change of leader are not republished, so they may have been missed.
      if (hasGap || !newest.has(mark) || (await records.stamp()).leader !== before.leader) return undefined;
      cut = newest;
    }
    return [...cut]
      .flatMap(([subject, { seq, data }]) => records.parse(subject, seq, data) ?? [])
      .filter(({ expiresMs }) => (expiresMs ?? Infinity) > nowMs);
  } finally {
    stopListening();
    feed.unsubscribe();
  }
}
