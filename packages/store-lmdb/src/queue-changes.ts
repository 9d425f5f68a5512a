import { LEASE_MS } from '@taskvisor/base';
import { ID_MEMORY_MS, isCleared, MAX_ATTEMPTS, SUSPECT_ATTEMPTS, SuspectRule } from '@taskvisor/core';
import { digestOf, type Item, type QueueRecords } from './queue-records.js';
import type { Change } from './view.js';

// More than each append adds, so that old ids go in time.
const EXTRA_IDS_TO_FORGET = 1000;

type Records = QueueRecords<Change>;
/** A lease on an item. */
export type ItemLease = { seq: number; take: number };
type Held = Item & ItemLease;
type Want = { holder: string; isStream: boolean; max: number; maxBytes: number };

export function append(records: Records, items: { bytes: Uint8Array; id?: string | undefined }[]): void {
  const nowMs = Date.now();
  forgetIds(records, nowMs - ID_MEMORY_MS, items.length + EXTRA_IDS_TO_FORGET);
  const seen = new Set<string>();
  const fresh = items.filter(({ id }) => {
    if (id === undefined) return true;
    const digest = digestOf(id);
    const sentMs = records.get('id', digest);
    if (seen.has(id) || (sentMs !== undefined && sentMs > nowMs - ID_MEMORY_MS)) return false;
    seen.add(id);
    if (sentMs !== undefined) records.remove('id-age', sentMs, digest);
    records.put('id', [digest], nowMs);
    records.put('id-age', [nowMs, digest], 0);
    return true;
  });
  const first = records.advance('items', fresh.length) + 1;
  const sent = fresh.map(({ bytes, id = null }, at): [number, string | null] => {
    records.put('free', [first + at], { id, attempts: 0 });
    records.putValue(first + at, bytes);
    return [first + at, id];
  });
  records.log('sent', sent);
}

export function lease(records: Records, want: Want): (Held & { bytes: Uint8Array })[] {
  const { holder, max, maxBytes } = want;
  const take = (records.get('count', 'takes') ?? 0) + 1;
  const rule = ruleFor(records, want);
  const taken: (Held & { bytes: Uint8Array })[] = [];
  let total = 0;
  for (const [seq] of records.keys('free')) {
    const free = records.get('free', seq) as Item;
    const item = { ...free, attempts: free.attempts + 1, take };
    if (rule.admit(item)) {
      const bytes = records.value(seq);
      records.remove('free', seq);
      records.put('held', [seq], item);
      taken.push({ ...item, seq, bytes });
      total += bytes.length;
    }
    if (rule.isClosed || (taken.length > 0 && (taken.length >= max || total >= maxBytes))) break;
  }
  if (taken.length === 0) return taken;
  records.advance('takes', 1);
  const suspect = taken.find((item) => item.suspect)?.seq;
  records.put('take', [take], { untilMs: Date.now() + LEASE_MS, left: taken.length, holder, suspect });
  return taken;
}

function ruleFor(records: Records, { holder, isStream }: Want): SuspectRule {
  const rule = new SuspectRule(isStream);
  for (const [take] of records.keys('take')) {
    const record = records.get('take', take);
    if (record?.holder !== holder) continue;
    const [suspect] = record.suspect === undefined ? [] : stillHeld(records, [{ seq: record.suspect, take }]);
    rule.hold(suspect ?? { attempts: 1 });
  }
  return rule;
}

/** Whether the oldest free item is a suspect, which a consumer may get once its other items have ended. */
export function startsWithSuspect(records: QueueRecords): boolean {
  const [first] = records.keys('free');
  return first !== undefined && records.get('free', first[0])?.suspect === true;
}

/** The work is done, so it counts even if the lease has run out meanwhile. */
export function acknowledge(records: Records, claims: ItemLease[]): void {
  const held: ItemLease[] = [];
  const acked: [number, string | null][] = [];
  for (const seq of new Set(claims.map((claim) => claim.seq))) {
    const leased = records.get('held', seq);
    const item = leased ?? records.get('free', seq);
    if (item === undefined) continue;
    if (leased) held.push({ seq, take: leased.take });
    else records.remove('free', seq);
    records.removeValue(seq);
    acked.push([seq, item.id]);
  }
  endLeases(records, held);
  records.log('acked', acked);
}

export function release(records: Records, claims: ItemLease[]): void {
  const items = stillHeld(records, claims);
  for (const { seq, id, attempts, suspect } of items)
    records.put('free', [seq], { id, attempts: attempts - 1, suspect });
  endLeases(records, items);
}

export function fail(records: Records, claims: ItemLease[], reason: string | null, hasHolderDied = false): void {
  const items = stillHeld(records, claims);
  const dead: [number, string | null][] = [];
  for (const { seq, id, attempts } of items) {
    const suspect = (hasHolderDied && attempts >= SUSPECT_ATTEMPTS) || undefined;
    if (attempts < MAX_ATTEMPTS) records.put('free', [seq], { id, attempts, suspect });
    else {
      records.put('dead', [seq], { id, attempts, reason, timeMs: Date.now() });
      dead.push([seq, id]);
    }
  }
  endLeases(records, items);
  records.log('dead', dead);
}

/** Frees the items whose leases have run out. */
export function reclaim(records: Records): void {
  const nowMs = Date.now();
  // An end that is too far off was set before the clock was turned back.
  const isLive = (untilMs = 0): boolean => untilMs > nowMs && untilMs < nowMs + 2 * LEASE_MS;
  const lapsed = new Set<number>();
  for (const [take] of records.keys('take')) {
    if (!isLive(records.get('take', take)?.untilMs) && !isLive(records.get('renewed', take))) lapsed.add(take);
  }
  // A renewal can be stored just after its take has ended.
  for (const [take] of records.keys('renewed')) if (!records.get('take', take)) records.remove('renewed', take);
  if (lapsed.size === 0) return;
  const claims = Array.from(records.keys('held'), ([seq]) => ({ seq, take: records.get('held', seq)?.take ?? 0 }));
  const lost = claims.filter(({ take }) => lapsed.has(take));
  fail(records, lost, 'Its holder died without acknowledging it.', true);
  if (lost.some(({ seq }) => records.get('held', seq)?.attempts === MAX_ATTEMPTS)) clearSuspects(records);
}

/** Suspects are among the oldest, so it stops at the first item that has had no attempt. */
function clearSuspects(records: Records): void {
  for (const [seq] of records.keys('free')) {
    const item = records.get('free', seq) as Item;
    if (isCleared(item)) records.put('free', [seq], { id: item.id, attempts: item.attempts });
    else if (item.attempts === 0) return;
  }
}

export function purge(records: Records): number {
  let count = 0;
  for (const table of ['free', 'held', 'dead'] as const) {
    for (const [seq] of records.keys(table)) {
      records.remove(table, seq);
      records.removeValue(seq);
      count++;
    }
  }
  for (const [take] of records.keys('take')) records.remove('take', take);
  return count;
}

export function stillHeld(records: QueueRecords, claims: ItemLease[]): Held[] {
  return claims.flatMap(({ seq, take }) => {
    const item = records.get('held', seq);
    return item?.take === take ? [{ ...item, seq }] : [];
  });
}

function endLeases(records: Records, claims: ItemLease[]): void {
  const ended = new Map<number, number>();
  for (const { seq, take } of claims) {
    records.remove('held', seq);
    ended.set(take, (ended.get(take) ?? 0) + 1);
  }
  for (const [take, count] of ended) {
    const record = records.get('take', take);
    if (record && record.left > count) records.put('take', [take], { ...record, left: record.left - count });
    else records.remove('take', take);
  }
}

export function forgetIds(
  records: Records,
  beforeMs = Number.POSITIVE_INFINITY,
  most = Number.POSITIVE_INFINITY,
): void {
  let count = 0;
  for (const [sentMs, digest] of records.keys('id-age')) {
    if (sentMs > beforeMs || count++ === most) break;
    records.remove('id-age', sentMs, digest as string);
    records.remove('id', digest as string);
  }
}
