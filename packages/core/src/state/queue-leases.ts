import { closedError, show } from '@taskvisor/base';
import type { LeaseKeeper } from './lease-keeper.js';
import type { QueueStore } from './queue-store.js';

const MAX_REASON_LENGTH = 2000;

/** The items that a thread holds, from when they are taken until the store has heard what became of them. */
export class QueueLeases {
  /** Whether the program has seen each. */
  private readonly held = new Map<string, boolean>();
  private readonly underWay = new Set<Promise<void>>();
  private nextAcks: { leases: string[]; stored: Promise<void> } | undefined;
  private lastAcks: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly store: () => Promise<QueueStore>,
    private readonly keeper: LeaseKeeper,
  ) {}

  hold(leases: string[]): void {
    for (const lease of leases) this.held.set(lease, false);
    if (leases.length > 0) this.keeper.hold('queues', leases);
  }

  markSeen(lease: string): void {
    if (this.held.has(lease)) this.held.set(lease, true);
  }

  /** Those made while others are on their way go together. */
  ack(lease: string): Promise<void> {
    if (!this.held.delete(lease)) return Promise.reject(closedError());
    if (this.nextAcks === undefined) {
      const leases: string[] = [];
      const turn = this.lastAcks.then(() => new Promise(setImmediate));
      const stored = this.settle(leases, async () => {
        await turn;
        this.nextAcks = undefined;
        await (await this.store()).ack(leases);
      });
      this.nextAcks = { leases, stored };
      this.lastAcks = stored.catch(() => {});
    }
    this.nextAcks.leases.push(lease);
    return this.nextAcks.stored;
  }

  retry(lease: string, reason: unknown): Promise<void> {
    if (!this.held.delete(lease)) return Promise.reject(closedError());
    return this.settle([lease], async () => (await this.store()).retry(lease, describe(reason)));
  }

  release(leases: string[]): Promise<void> {
    const held = leases.filter((lease) => this.held.delete(lease));
    return held.length === 0 ? Promise.resolve() : this.settle(held, async () => (await this.store()).release(held));
  }

  /** Gives back all that is held. What the store does not hear of comes back when its lease runs out. */
  async giveBack(): Promise<void> {
    const unseen: string[] = [];
    for (const [lease, isSeen] of this.held) {
      if (isSeen) void this.retry(lease, 'Its holder ended without acknowledging it.');
      else unseen.push(lease);
    }
    void this.release(unseen);
    await Promise.allSettled(this.underWay);
  }

  private settle(leases: string[], tell: () => Promise<void>): Promise<void> {
    const told = tell();
    const forget = (): void => {
      this.underWay.delete(told);
      this.keeper.drop('queues', leases);
    };
    this.underWay.add(told);
    told.then(forget, forget);
    return told;
  }
}

function describe(reason: unknown): string | undefined {
  if (reason === undefined) return undefined;
  const text = reason instanceof Error ? reason.message : reason;
  return (typeof text === 'string' ? text : show(text)).slice(0, MAX_REASON_LENGTH);
}
