import { LEASE_MS } from '@taskvisor/base';
import { type Leased, newHolder, type QueueStore } from '@taskvisor/core';
import type { Environment } from './environment.js';
import {
  acknowledge,
  append,
  fail,
  forgetIds,
  type ItemLease,
  lease,
  purge,
  reclaim,
  release,
  startsWithSuspect,
  stillHeld,
} from './queue-changes.js';
import { QueueNotifier } from './queue-notifier.js';
import { QueueRecords } from './queue-records.js';
import { type Change, hex } from './view.js';

/**
 * Who changes a queue. Each has a scope of its own: senders only add records, consumers move and remove them, and
 * `keepers`, which renew leases, write only the table `renewed`.
 */
type Side = 'senders' | 'consumers' | 'keepers';
type Want = Parameters<QueueStore['take']>[1];

/** Queues in LMDB. Inside, a queue goes by its name in hex, and a lease is `queue:take:seq`. */
export class LocalQueues implements QueueStore {
  private readonly notifier: QueueNotifier;
  private readonly holder = newHolder();

  constructor(
    private readonly environment: Environment,
    folder: string,
  ) {
    this.notifier = new QueueNotifier(folder);
  }

  async append(name: string, items: Parameters<QueueStore['append']>[1]): Promise<void> {
    await this.change(hex(name), 'senders', (records) => append(records, items));
    this.notifier.notify();
  }

  async take(name: string, want: Want): Promise<Leased[]> {
    const endMs = performance.now() + want.waitMs;
    let stopListening: (() => void) | undefined;
    try {
      while (!want.signal.aborted) {
        const { notifications } = this.notifier;
        const taken = await this.takeNow(hex(name), want);
        const leftMs = endMs - performance.now();
        if (taken.length > 0 || leftMs <= 0 || want.signal.aborted) return taken;
        if (stopListening === undefined) stopListening = this.notifier.listen();
        else if (notifications === this.notifier.notifications) await this.notifier.sleep(leftMs, want.signal);
      }
      return [];
    } finally {
      stopListening?.();
    }
  }

  async ack(leases: string[]): Promise<void> {
    let wakes = false;
    await this.changeLeased(leases, 'consumers', (records, claims) => {
      wakes ||= startsWithSuspect(records);
      acknowledge(records, claims);
    });
    if (wakes) this.notifier.notify();
  }

  async retry(lease: string, reason?: string): Promise<void> {
    await this.changeLeased([lease], 'consumers', (records, claims) => fail(records, claims, reason ?? null));
    this.notifier.notify();
  }

  async release(leases: string[]): Promise<void> {
    await this.changeLeased(leases, 'consumers', release);
    this.notifier.notify();
  }

  renew(leases: string[]): Promise<void> {
    return this.changeLeased(leases, 'keepers', (records, claims) => {
      for (const take of new Set(claims.map((claim) => claim.take))) {
        if (records.get('take', take)) records.put('renewed', [take], Date.now() + LEASE_MS);
      }
    });
  }

  async dead(name: string): ReturnType<QueueStore['dead']> {
    await this.change(hex(name), 'consumers', reclaim);
    return this.read(hex(name), (records) =>
      [...records.keys('dead')].flatMap(([seq]) => {
        const item = records.get('dead', seq);
        if (item === undefined) return [];
        const { timeMs, ...rest } = item;
        return [{ bytes: records.value(seq), ...rest, time: new Date(timeMs) }];
      }),
    );
  }

  async history(name: string): ReturnType<QueueStore['history']> {
    return this.read(hex(name), (records) => records.history());
  }

  async list(): ReturnType<QueueStore['list']> {
    const queues = this.environment.read(QueueRecords.queuesIn);
    for (const queue of queues) await this.change(queue, 'consumers', reclaim);
    const counts = queues.map((queue) =>
      this.read(queue, (records) => ({
        name: Buffer.from(queue, 'hex').toString(),
        waiting: records.size('free'),
        leased: records.size('held'),
        dead: records.size('dead'),
      })),
    );
    return counts.filter(({ waiting, leased, dead }) => waiting + leased + dead > 0);
  }

  async peek(name: string, max: number): ReturnType<QueueStore['peek']> {
    return this.read(hex(name), (records) => {
      const oldest: { seq: number; id: string | null }[] = [];
      for (const table of ['held', 'free'] as const) {
        let count = 0;
        for (const [seq] of records.keys(table)) {
          if (count++ >= max) break;
          oldest.push({ seq, id: records.get(table, seq)?.id ?? null });
        }
      }
      oldest.sort((one, other) => one.seq - other.seq);
      return oldest.slice(0, max).map(({ seq, id }) => ({ bytes: records.value(seq), id }));
    });
  }

  async purge(name: string): Promise<number> {
    const count = await this.change(hex(name), 'consumers', purge);
    await this.change(hex(name), 'senders', forgetIds);
    return count;
  }

  private async takeNow(queue: string, { max, maxBytes, stream }: Want): Promise<Leased[]> {
    const want = { holder: stream ?? this.holder, isStream: stream !== undefined, max, maxBytes };
    await this.change(queue, 'consumers', reclaim);
    const startMs = Date.now();
    const taken = await this.change(queue, 'consumers', (records) => lease(records, want));
    const leased = taken.map(({ take, seq, bytes, attempts }) => ({
      lease: `${queue}:${take}:${seq}`,
      bytes,
      attempts,
    }));
    if (Date.now() - startMs < LEASE_MS / 2) return leased;
    // This thread was busy while they were committed, and nothing was renewing their leases yet.
    await this.renew(leased.map((item) => item.lease));
    return this.read(queue, (records) => stillHeld(records, taken).length === taken.length) ? leased : [];
  }

  private read<T>(queue: string, look: (records: QueueRecords) => T): T {
    return this.environment.read((view) => look(new QueueRecords(view, queue)));
  }

  private change<T>(queue: string, side: Side, plan: (records: QueueRecords<Change>) => T): Promise<T> {
    return this.environment.change(`queue-${side}:${queue}`, (change) => plan(new QueueRecords(change, queue)));
  }

  private async changeLeased(
    leases: string[],
    side: Side,
    plan: (records: QueueRecords<Change>, claims: ItemLease[]) => void,
  ): Promise<void> {
    const byQueue = new Map<string, ItemLease[]>();
    for (const text of new Set(leases)) {
      const [queue = '', take, seq] = text.split(':');
      if (!byQueue.has(queue)) byQueue.set(queue, []);
      byQueue.get(queue)?.push({ take: Number(take), seq: Number(seq) });
    }
    await Promise.all([...byQueue].map(([queue, claims]) => this.change(queue, side, (them) => plan(them, claims))));
  }
}
