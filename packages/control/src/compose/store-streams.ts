import { LEASE_MS } from '@taskvisor/base';
import type { DiscardPolicy, StreamConfig } from 'nats';
import type { Subjects } from '../nats/subjects.js';

const HOUR_NS = 3600 * 1e9;
const MAX_IDS = 2_000_000;
const HISTORY_AGE_NS = 7 * 24 * HOUR_NS;
const HISTORY_RECORDS = 2000;
const KEEP_OLD = { discard: 'new' as DiscardPolicy, max_msgs_per_subject: -1 };

/** The streams of queues, caches and large values. NATS sets `max_bytes` aside, so those are shares of the code store's. */
export function storeStreams(subjects: Subjects, codeStoreBytes: number): (Partial<StreamConfig> & { name: string })[] {
  const share = (part: number): number => Math.floor(codeStoreBytes / part);
  return [
    {
      ...KEEP_OLD,
      name: subjects.queueStream,
      subjects: [subjects.queue('>')],
      max_bytes: share(4),
      duplicate_window: HOUR_NS,
    },
    { ...KEEP_OLD, name: subjects.chunkStream, subjects: [subjects.chunk('>')], max_bytes: share(2) },
    {
      name: subjects.cacheStream,
      subjects: [subjects.cache('>')],
      discard: KEEP_OLD.discard,
      max_bytes: share(4),
      republish: { src: subjects.cache('>'), dest: subjects.cacheChange('>') },
    },
    { name: subjects.lockStream, subjects: [subjects.lock('*')], max_age: LEASE_MS * 1e6 },
    // Apart from the items, so that consumers can still empty a full store.
    { name: subjects.ledgerStream, subjects: [subjects.ledger('*'), subjects.clock, subjects.cacheNote('>')] },
    { name: subjects.idStream, subjects: [subjects.id('*')], max_age: HOUR_NS, max_msgs: MAX_IDS },
    {
      name: subjects.historyStream,
      subjects: [subjects.history('*')],
      max_age: HISTORY_AGE_NS,
      max_msgs_per_subject: HISTORY_RECORDS,
      max_bytes: share(64),
    },
  ];
}
