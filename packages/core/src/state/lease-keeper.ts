import { join } from 'node:path';
import { parentPort, Worker } from 'node:worker_threads';
import { log, RENEW_MS } from '@taskvisor/base';
import type { LeaseRenewer } from './lease-renewer.js';
import type { Store, StoreAddress } from './store.js';
import { ThreadGate } from './thread-gate.js';

/** The part of a store that gave a lease. */
type Kind = Exclude<keyof Store, 'address' | 'close'>;
type Order = [action: 'hold' | 'drop', kind: Kind, leases: string[], sentMs?: number];

/** Renews this thread's leases from another one, so that they last while it is busy, and end when it does. */
export class LeaseKeeper {
  private thread: Worker | undefined;
  private readonly gate = new ThreadGate();
  private readonly onExit = (): void => this.gate.shutSync();

  constructor(private readonly address: StoreAddress) {}

  /** Takes effect even if this thread never yields again. */
  hold(kind: Kind, leases: string[]): void {
    if (this.thread === undefined) {
      const options = { workerData: this.address, execArgv: [] };
      this.thread = this.gate.around(() => new Worker(join(__dirname, 'keeper.cjs'), options));
      process.on('exit', this.onExit);
      this.thread.on('error', (error) => log.error(`Leases are no longer renewed: ${error.message}`)).unref();
    }
    this.thread.postMessage(['hold', kind, leases, Date.now()] satisfies Order);
  }

  drop(kind: Kind, leases: string[]): void {
    this.thread?.postMessage(['drop', kind, leases] satisfies Order);
  }

  async close(): Promise<void> {
    await this.gate.shut();
    await this.thread?.terminate();
    process.off('exit', this.onExit);
  }
}

/**
 * The main function of the renewing thread (`dist/keeper.cjs`). Most leases are dropped before their first renewal, and
 * cost the store nothing.
 */
export function keepLeases(store: Store): void {
  const held = new Map<Kind, Set<string>>();
  parentPort?.on('message', ([action, kind, leases]: Order) => {
    const known = held.get(kind) ?? new Set();
    held.set(kind, known);
    for (const lease of leases) known[action === 'hold' ? 'add' : 'delete'](lease);
  });
  const renew = async (kind: Kind, leases: Set<string>): Promise<void> => {
    if (leases.size === 0) return;
    const renewer: LeaseRenewer = await store[kind]();
    await renewer.renew([...leases]);
  };
  const round = async (): Promise<void> => {
    // A store that is out of reach is tried again in the next round.
    await Promise.allSettled([...held].map(([kind, leases]) => renew(kind, leases)));
    setTimeout(round, RENEW_MS);
  };
  // On a crowded machine this thread can take seconds to start, and the first lease has been running meanwhile.
  parentPort?.once('message', ([, , , sentMs = Date.now()]: Order) => {
    setTimeout(round, Math.min(RENEW_MS, Math.max(0, sentMs + RENEW_MS - Date.now())));
  });
}
