import { LEASE_MS, type QueueStore } from '@taskvisor/core';
import { subjectKey } from '../../control/subjects.js';
import type { Reached } from '../cluster-store.js';
import { explain } from '../messages.js';
import { BATCH_ITEMS, type Batch } from './batch.js';
import { endLeases, fail, type Handed, handOut, type Want } from './hand-out.js';
import { readHistory, record } from './history.js';
import { batchOf, type Entry, type Ledger, oldestFirst, spend } from './ledger.js';
import { LedgerKeeper } from './ledger-keeper.js';
import { Shelf, type StoredBatch } from './shelf.js';

const PURGE_BATCHES = 256;
const MAX_REASON_LENGTH = 2000;

export interface Claimed {
  seq: number;
  claim: string;
}

type Dying = [seq: number, entry: Extract<Entry, { kind: 'dying' }>];

/** One queue in JetStream: batches that never change, and a ledger of what has become of their items. */
export class StreamQueue {
  readonly bell: string;
  readonly ledger: LedgerKeeper;
  private readonly live: Shelf;
  private readonly graves: Shelf;
  private readonly historySubject: string;
  private readonly key: string;
  private readonly label: string;

  constructor(
    private readonly reached: Reached,
    name: string,
  ) {
    const { subjects } = reached.connection;
    this.key = `q${subjectKey(name)}`;
    this.label = `the cluster's queue ${JSON.stringify(name)}`;
    this.bell = subjects.bell(this.key);
    this.historySubject = subjects.history(this.key);
    this.live = new Shelf(reached, subjects.queue(`${this.key}.live`), `An item of ${this.label}`);
    this.graves = new Shelf(reached, subjects.queue(`${this.key}.dead`), `A dead item of ${this.label}`);
    this.ledger = new LedgerKeeper(reached, subjects.ledger(this.key), this.live, `The ledger of ${this.label}`);
  }

  async put(batch: Batch, isRepeat: boolean): Promise<void> {
    const stored = await this.live.put(batch, isRepeat).catch((error) => Promise.reject(explain(error)));
    this.ring();
    if (stored === undefined) return;
    const items = batch.items.map((_, at) => ({ seq: stored * BATCH_ITEMS + at, id: batch.id }));
    await record(this.reached.connection, this.historySubject, 'sent', items);
  }

  /** Does not wait for items. It also finishes what others left undone. */
  async take(want: Omit<Want, 'hasRoom'>): Promise<Handed[]> {
    const { handed, dying, spent } = await this.ledger.change(async (ledger, nowMs) => {
      if (this.ledger.mayEndLeases) endLeases(ledger, nowMs);
      const handed = await handOut(ledger, this.live, { ...want, hasRoom: this.hasRoom(1 / 2) }, nowMs);
      const isOurs = (sinceMs: number): boolean => sinceMs === nowMs || sinceMs < nowMs - LEASE_MS;
      const dying = dyingOf(ledger).filter(([, { sinceMs }]) => isOurs(sinceMs));
      const spent = [...ledger.spent].filter(([, sinceMs]) => isOurs(sinceMs)).map(([batch]) => batch);
      for (const [seq, entry] of dying) ledger.out.set(seq, { ...entry, sinceMs: nowMs });
      return { handed, dying, spent };
    });
    const tidying = Promise.allSettled([this.bury(dying), this.ledger.remove(spent)]);
    // Nobody renews the new leases until they are handed over.
    if (handed.length === 0) await tidying;
    return handed;
  }

  /** A late acknowledgement counts too: the work has been done. */
  ack(leases: Claimed[]): Promise<void> {
    const seqs = leases.map(({ seq }) => seq);
    return this.finish(seqs, 'acked');
  }

  async retry(lease: Claimed, reason: string | undefined): Promise<void> {
    const dying = await this.ledger.change((ledger, nowMs) => {
      // While the store is full, reasons stay in the ledger.
      const kept = this.hasRoom(3 / 4) ? reason?.slice(0, MAX_REASON_LENGTH) : undefined;
      if (held(ledger, [lease]).length > 0) fail(ledger, lease.seq, kept ?? null, nowMs);
      return dyingOf(ledger).filter(([seq]) => seq === lease.seq);
    });
    this.ring();
    await this.bury(dying).catch(() => {});
  }

  async release(leases: Claimed[]): Promise<void> {
    await this.ledger.change((ledger) => {
      for (const [seq, { attempts }] of held(ledger, leases))
        ledger.out.set(seq, { kind: 'free', attempts: attempts - 1 });
    });
    this.ring();
  }

  renew(leases: Claimed[]): Promise<void> {
    return this.ledger.change((ledger, nowMs) => {
      for (const [seq, entry] of held(ledger, leases)) ledger.out.set(seq, { ...entry, untilMs: nowMs + LEASE_MS });
    });
  }

  async dead(): ReturnType<QueueStore['dead']> {
    const dying = dyingOf(await this.ledger.read());
    const unburied = await Promise.all(dying.map(async (item) => ({ batch: await this.graveOf(item), ...item[1] })));
    const dead = new Map<string, Awaited<ReturnType<QueueStore['dead']>>[number]>();
    const add = ({ key, id, death }: Omit<Batch, 'items'>, bytes: Uint8Array | undefined, timeMs: number): void => {
      if (bytes && death) dead.set(key, { bytes, id, ...death, time: new Date(timeMs) });
    };
    for await (const grave of this.graves.all())
      add(grave.header, (await this.graves.itemsOf(grave))?.[0], grave.timeMs);
    for (const { batch, sinceMs } of unburied) if (batch) add(batch, batch.items[0], sinceMs);
    return [...dead.values()];
  }

  history(): ReturnType<QueueStore['history']> {
    return readHistory(this.reached.connection, this.historySubject, `The history of ${this.label}`);
  }

  /** Leaves out the dead ones that are stored as such. */
  async count(): Promise<{ waiting: number; leased: number; dead: number }> {
    const ledger = await this.ledger.read();
    const nowMs = await this.reached.clock.nowMs();
    endLeases(ledger, nowMs);
    const counts = { free: 0, leased: 0, dying: 0 };
    for (const { kind } of ledger.out.values()) counts[kind]++;
    for await (const batch of this.live.all()) counts.free += untouched(ledger, batch);
    return { waiting: counts.free, leased: counts.leased, dead: counts.dying };
  }

  async peek(max: number): ReturnType<QueueStore['peek']> {
    const { next, out } = await this.ledger.read();
    const found: { bytes: Uint8Array; id: string | null }[] = [];
    for await (const batch of this.live.all()) {
      if (found.length >= max) break;
      for (const [at, bytes] of ((await this.live.itemsOf(batch)) ?? []).entries()) {
        const seq = batch.seq * BATCH_ITEMS + at;
        if (seq >= next || (out.get(seq)?.kind ?? 'dying') !== 'dying') found.push({ bytes, id: batch.header.id });
      }
    }
    return found.slice(0, max);
  }

  async purge(): Promise<number> {
    const endMs = (await this.reached.clock.nowMs()) + 1000;
    let total = 0;
    for (let isDone = false; !isDone; ) {
      const { count, spent } = await this.ledger.change(async (ledger, nowMs) => {
        const batches = [...ledger.out.keys()].map(batchOf);
        let count = ledger.out.size;
        ledger.out.clear();
        for (let reads = 0; reads < PURGE_BATCHES; reads++) {
          const batch = await this.live.from(batchOf(ledger.next));
          // Or a busy producer could keep this going for ever.
          isDone = batch === undefined || batch.timeMs > endMs;
          if (batch === undefined || isDone) break;
          count += untouched(ledger, batch);
          batches.push(batch.seq);
          ledger.next = (batch.seq + 1) * BATCH_ITEMS;
          ledger.reachedMs = Math.max(ledger.reachedMs, batch.timeMs);
        }
        spend(ledger, batches, nowMs);
        return { count, spent: [...ledger.spent.keys()] };
      });
      total += count;
      await this.ledger.remove(spent);
    }
    for await (const grave of this.graves.all()) {
      await this.graves.remove(grave);
      total++;
    }
    return total;
  }

  /** Copies items to the dead ones. While the store is full that fails, and they stay where they are. */
  private async bury(dying: Dying[]): Promise<void> {
    for (const item of dying) {
      const grave = await this.graveOf(item);
      if (grave !== undefined) await this.graves.put(grave, true);
      await this.finish([item[0]], 'dead');
    }
  }

  private async graveOf([seq, { attempts, reason }]: Dying): Promise<Batch | undefined> {
    const batch = await this.live.at(batchOf(seq));
    const bytes = batch && (await this.live.itemsOf(batch))?.[seq % BATCH_ITEMS];
    if (batch === undefined || bytes === undefined) return undefined;
    return { key: `${batch.header.key}-${seq}`, id: batch.header.id, items: [bytes], death: { attempts, reason } };
  }

  private async finish(seqs: number[], event: 'acked' | 'dead'): Promise<void> {
    const ids = new Map<number, string | null>();
    for (const batch of new Set(seqs.map(batchOf))) ids.set(batch, (await this.live.at(batch))?.header.id ?? null);
    const { ended, spent } = await this.ledger.change((ledger, nowMs) => {
      const ended = seqs.filter((seq) => ledger.out.delete(seq));
      return { ended, spent: spend(ledger, ended.map(batchOf), nowMs) };
    });
    const items = ended.map((seq) => ({ seq, id: ids.get(batchOf(seq)) ?? null }));
    await Promise.all([record(this.reached.connection, this.historySubject, event, items), this.ledger.remove(spent)]);
  }

  /** A ledger must fit in one message. */
  private hasRoom(share: number): boolean {
    return this.ledger.bytes < this.reached.chunks.inlineBytes * share;
  }

  private ring(): void {
    const { nats } = this.reached.connection;
    if (!nats.isClosed()) nats.publish(this.bell);
  }
}

/** The name of the queue whose key is this part of a subject. */
export function queueNameOf(key: string): string {
  return Buffer.from(key.slice(1), 'base64url').toString();
}

function held(ledger: Ledger, leases: Claimed[]): [number, Extract<Entry, { kind: 'leased' }>][] {
  return leases.flatMap(({ seq, claim }) => {
    const entry = ledger.out.get(seq);
    return entry?.kind === 'leased' && entry.claim === claim ? [[seq, entry]] : [];
  });
}

function dyingOf(ledger: Ledger): Dying[] {
  return oldestFirst(ledger).filter((item): item is Dying => item[1].kind === 'dying');
}

/** How many of a batch's items have never been handed out. */
function untouched({ next }: Ledger, { seq, header }: StoredBatch): number {
  return Math.max(0, header.sizes.length - Math.max(0, next - seq * BATCH_ITEMS));
}
