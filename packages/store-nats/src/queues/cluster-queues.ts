import { setTimeout as sleep } from 'node:timers/promises';
import { AwakeTimeout } from '@taskvisor/base';
import { type Leased, newHolder, type QueueStore } from '@taskvisor/core';
import { isUnreachable, readState } from '../streams/messages.js';
import type { StoreConnection } from '../streams/store-connection.js';
import { type QueueBatch, toBatches } from './batch.js';
import type { Claimed, LedgerChange, Take } from './ledger-change.js';
import { OpenQueues } from './open-queues.js';
import { Outbox } from './outbox.js';
import { QueueServerClient } from './queue-server-client.js';
import { claimsOf, takeNow } from './queue-take.js';
import { queueNameOf, type StreamQueue } from './stream-queue.js';

/** How long a call waits for a cluster that is out of reach. */
const OUTAGE_MS = 30_000;
const RETRY_MS = 250;
// No notification is sent when a lease runs out, and one that is sent may be lost.
const POLL_MS = 1000;

/** A cluster's queues. It connects at the first call that needs to. */
export class ClusterQueues implements QueueStore {
  private readonly outbox: Outbox | undefined;
  private readonly holder = newHolder();
  private takes = 0;
  private client: QueueServerClient | undefined;

  /** `connect` rejects with another code than `CLUSTER_UNREACHABLE` once the store is closed. */
  constructor(
    private readonly connect: () => Promise<StoreConnection>,
    outboxFolder: string | undefined,
  ) {
    if (outboxFolder !== undefined) this.outbox = new Outbox(outboxFolder, (...args) => this.put(...args));
  }

  async append(queue: string, items: Parameters<QueueStore['append']>[1]): Promise<void> {
    const batches = toBatches(queue, items);
    if (this.outbox !== undefined) return this.outbox.send(queue, batches);
    // One at a time, since a later one could be stored where an earlier one was refused or lost.
    for (const batch of batches) await persist((isRepeat) => this.put(queue, batch, isRepeat));
  }

  async take(name: string, want: Parameters<QueueStore['take']>[1]): Promise<Leased[]> {
    const { max, maxBytes, waitMs, signal, stream } = want;
    const endMs = performance.now() + waitMs;
    const holder = stream ?? this.holder;
    const claim = holder + (this.takes++).toString(36);
    const take: Take = { kind: 'take', holder, claim, max, maxBytes, isStream: stream !== undefined };
    let wake = (): void => {};
    let wasNotified = false;
    const notify = (): void => {
      wasNotified = true;
      wake();
    };
    let stopListening: (() => void) | undefined;
    signal.addEventListener('abort', notify);
    try {
      await this.outbox?.settle();
      while (!signal.aborted) {
        wasNotified = false;
        try {
          const leased = await takeNow(await this.serverClient(), name, take);
          if (leased.length > 0 || performance.now() >= endMs) return leased;
          if (stopListening === undefined) {
            const { notifySubject: subject } = await this.queue(name);
            const subscription = (await this.connect()).connection.nats.subscribe(subject, { callback: notify });
            stopListening = () => subscription.unsubscribe();
            continue;
          }
        } catch (error) {
          if (signal.aborted) break;
          if (!isUnreachable(error) || performance.now() >= endMs) throw error;
        }
        if (wasNotified) continue;
        let timer: NodeJS.Timeout | undefined;
        await new Promise<void>((resolve) => {
          wake = resolve;
          timer = setTimeout(resolve, Math.min(POLL_MS, endMs - performance.now()));
        });
        clearTimeout(timer);
      }
      return [];
    } finally {
      signal.removeEventListener('abort', notify);
      stopListening?.();
    }
  }

  ack(leases: string[]): Promise<void> {
    return persist(() => this.change(leases, (claimed) => ({ kind: 'ack', seqs: claimed.map(([seq]) => seq) })));
  }

  retry(lease: string, reason?: string): Promise<void> {
    return persist(() =>
      this.change([lease], ([claimed]) => ({ kind: 'retry', lease: claimed as Claimed, reason: reason ?? null })),
    );
  }

  release(leases: string[]): Promise<void> {
    return this.change(leases, (claimed) => ({ kind: 'release', leases: claimed }));
  }

  renew(leases: string[]): Promise<void> {
    return this.change(leases, (claimed) => ({ kind: 'renew', leases: claimed }));
  }

  async dead(name: string): ReturnType<QueueStore['dead']> {
    return (await this.queue(name)).dead();
  }

  async history(name: string): ReturnType<QueueStore['history']> {
    await this.outbox?.settle();
    return (await this.queue(name)).history();
  }

  async list(): ReturnType<QueueStore['list']> {
    await this.outbox?.settle();
    const { connection } = await this.connect();
    const { queueStream, queue } = connection.subjects;
    const state = await readState(connection, queueStream, queue('>'));
    const deadLetters = new Map<string, number>();
    for (const [subject, count] of Object.entries(state.subjects ?? {})) {
      const [key, section] = subject.split('.').slice(-3);
      const name = queueNameOf(key as string);
      deadLetters.set(name, (deadLetters.get(name) ?? 0) + (section === 'dead' ? count : 0));
    }
    const rows = [];
    for (const name of [...deadLetters.keys()].sort()) {
      const counts = await (await this.queue(name)).count();
      rows.push({ name, ...counts, dead: counts.dead + (deadLetters.get(name) ?? 0) });
    }
    return rows.filter(({ waiting, leased, dead }) => waiting + leased + dead > 0);
  }

  async peek(name: string, max: number): ReturnType<QueueStore['peek']> {
    await this.outbox?.settle();
    return (await this.queue(name)).peek(max);
  }

  async purge(name: string): Promise<number> {
    await this.outbox?.settle();
    return (await this.queue(name)).purge();
  }

  async close(): Promise<void> {
    await this.outbox?.close();
  }

  private async put(name: string, batch: QueueBatch, isRepeat: boolean): Promise<void> {
    await (await this.queue(name)).put(batch, isRepeat);
  }

  private async serverClient(): Promise<QueueServerClient> {
    const backend = await this.connect();
    this.client ??= new QueueServerClient(new OpenQueues(backend));
    return this.client;
  }

  private async queue(name: string): Promise<StreamQueue> {
    return (await this.serverClient()).queues.get(name);
  }

  private async change(leases: string[], changeOf: (claimed: Claimed[]) => LedgerChange): Promise<void> {
    const client = await this.serverClient();
    await Promise.all([...claimsOf(leases)].map(([name, claimed]) => client.change(name, changeOf(claimed))));
  }
}

async function persist(attempt: (isRepeat: boolean) => Promise<void>): Promise<void> {
  const timeout = new AwakeTimeout(OUTAGE_MS);
  try {
    for (let isRepeat = false; ; isRepeat = true) {
      try {
        return await attempt(isRepeat);
      } catch (error) {
        if (!isUnreachable(error) || timeout.isExpired) throw error;
      }
      await sleep(RETRY_MS);
    }
  } finally {
    timeout.stop();
  }
}
