import { createHash } from 'node:crypto';
import type { QueueStore } from '@taskvisor/core';
import type { Change, Key, View } from './view.js';

const HISTORY_EVENTS = 10_000;
const EVENTS_TO_A_RECORD = 500;

/** The first release knows no `suspect`, and drops it. */
export type Item = { id: string | null; attempts: number; suspect?: true | undefined };

/** What a queue keeps as JSON, each under the key `['queue-' + table, the queue's name in hex, ...]`. */
interface Tables {
  /** By what they count. */
  count: number;
  /** By `seq`. */
  free: Item;
  held: Item & { take: number };
  dead: Item & { reason: string | null; timeMs: number };
  /** Items that were leased together, by the number of their take. `left` are still held, `suspect` among them. */
  take: { untilMs: number; left: number; holder?: string; suspect?: number | undefined };
  /** A later end for a take's leases. */
  renewed: number;
  /** When an id was sent, by its digest; and nothing, by that time and the digest. */
  id: number;
  'id-age': 0;
  /** Events, by the count of those in their table up to and with them. */
  sent: Events;
  settled: Events;
}
type Table = keyof Tables;
type Event = Awaited<ReturnType<QueueStore['history']>>[number];
type Events = { event: Event['event']; timeMs: number; items: [seq: number, id: string | null][] };

/** The records of one queue. Only those made on a `Change` can write. */
export class QueueRecords<V extends View = View> {
  constructor(
    private readonly view: V,
    private readonly queue: string,
  ) {}

  /** The hex names of all queues that were ever sent to. */
  static queuesIn(view: View): string[] {
    return [...new Set(Array.from(view.keys(['queue-count']), (key) => key[1] as string))];
  }

  get<T extends Table>(table: T, ...at: Key): Tables[T] | undefined {
    const bytes = this.view.get(this.key(table, at));
    return bytes && JSON.parse(bytes.toString());
  }

  put<T extends Table>(this: QueueRecords<Change>, table: T, at: Key, record: Tables[T]): void {
    this.view.put(this.key(table, at), Buffer.from(JSON.stringify(record)));
  }

  remove(this: QueueRecords<Change>, table: Table, ...at: Key): void {
    this.view.remove(this.key(table, at));
  }

  /** The keys of a table, in order. Each starts with a number, but for `count` and `id`. */
  *keys(table: Table): Generator<[number, ...Key]> {
    for (const key of this.view.keys(this.key(table, []))) yield key.slice(2) as [number, ...Key];
  }

  size(table: Table): number {
    let size = 0;
    for (const _ of this.keys(table)) size++;
    return size;
  }

  value(seq: number): Buffer {
    return this.view.getLarge(this.key('value', [seq])) as Buffer;
  }

  putValue(this: QueueRecords<Change>, seq: number, bytes: Uint8Array): void {
    this.view.putLarge(this.key('value', [seq]), bytes);
  }

  removeValue(this: QueueRecords<Change>, seq: number): void {
    this.view.removeLarge(this.key('value', [seq]));
  }

  /** Adds to a count, and gives what it was. Once in a change, which does not see its own writes. */
  advance(this: QueueRecords<Change>, count: 'items' | 'takes' | 'sent' | 'settled', by: number): number {
    const before = this.get('count', count) ?? 0;
    if (by > 0) this.put('count', [count], before + by);
    return before;
  }

  /** Once in a change. Senders have a table of their own, so that they never contend with consumers. */
  log(this: QueueRecords<Change>, event: Event['event'], items: Events['items']): void {
    if (items.length === 0) return;
    const table = event === 'sent' ? 'sent' : 'settled';
    const before = this.advance(table, items.length);
    for (const [end] of this.keys(table)) {
      if (end > before + items.length - HISTORY_EVENTS) break;
      this.remove(table, end);
    }
    for (let at = 0; at < items.length; at += EVENTS_TO_A_RECORD) {
      const some = items.slice(at, at + EVENTS_TO_A_RECORD);
      this.put(table, [before + at + some.length], { event, timeMs: Date.now(), items: some });
    }
  }

  history(): Event[] {
    const records = (['sent', 'settled'] as const).flatMap((table) =>
      Array.from(this.keys(table), ([end]) => this.get(table, end) as Events),
    );
    return records
      .sort((one, other) => one.timeMs - other.timeMs)
      .flatMap(({ event, timeMs, items }) => items.map(([seq, id]) => ({ event, seq, id, time: new Date(timeMs) })))
      .slice(-HISTORY_EVENTS);
  }

  private key(table: Table | 'value', at: Key): Key {
    return [`queue-${table}`, this.queue, ...at];
  }
}

export function digestOf(id: string): string {
  return createHash('sha256').update(id).digest('base64url');
}
