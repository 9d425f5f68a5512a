import { abortError, closedError, onAbort, waitAtMost } from '@taskvisor/base';
import type { LeaseKeeper } from './lease-keeper.js';
import { QueueLeases } from './queue-leases.js';
import { QueueSender } from './queue-sender.js';
import type { Leased, QueueStore, Want as StoreWant } from './queue-store.js';
import type { Store } from './store.js';

// A store that is out of reach must not hold up an ending. Its leases run out by themselves.
const GIVE_BACK_MS = 3000;

type Want = Omit<StoreWant, 'signal'> & { signal: AbortSignal | undefined };

/** What all the queues of one thread share: its sends, its waits and its leases. */
export class Queues {
  readonly sender: QueueSender;
  readonly leases: QueueLeases;
  private readonly takes = new Map<AbortController, Promise<unknown>>();
  private closing: Promise<void> | undefined;

  constructor(
    private readonly store: Store,
    keeper: LeaseKeeper,
  ) {
    this.sender = new QueueSender(() => store.queues());
    this.leases = new QueueLeases(() => store.queues(), keeper);
  }

  checkOpen(): void {
    if (this.closing) throw closedError();
  }

  open(): Promise<QueueStore> {
    this.checkOpen();
    return this.store.queues();
  }

  /** Leases items and holds them. Rejects if the signal is aborted or the job closes first. */
  async take(queue: string, want: Want): Promise<Leased[]> {
    const { signal } = want;
    if (signal?.aborted) throw abortError(signal.reason);
    const controller = new AbortController();
    const taking = this.takeUntil(controller.signal, queue, want);
    const stopListening = signal && onAbort(signal, () => controller.abort(abortError(signal.reason)));
    this.takes.set(controller, taking);
    try {
      return await taking;
    } finally {
      this.takes.delete(controller);
      stopListening?.();
    }
  }

  /** Stores what was sent, ends the waits, and gives back what is held. It never rejects. */
  close(): Promise<void> {
    if (this.closing === undefined) {
      for (const controller of this.takes.keys()) controller.abort(closedError());
      const givenBack = Promise.allSettled([...this.takes.values(), this.leases.giveBack()]);
      this.closing = this.sender.flush().then(() => briefly(givenBack));
    }
    return this.closing;
  }

  private async takeUntil(signal: AbortSignal, queue: string, want: Want): Promise<Leased[]> {
    const items = await (await this.open()).take(queue, { ...want, signal });
    const leases = items.map(({ lease }) => lease);
    this.leases.hold(leases);
    if (!signal.aborted) return items;
    await briefly(this.leases.release(leases));
    throw signal.reason;
  }
}

/** Waits for the store to hear of leases that end, but not for long, and whatever it answers. */
export function briefly(told: Promise<unknown>): Promise<void> {
  return waitAtMost(GIVE_BACK_MS, told);
}
