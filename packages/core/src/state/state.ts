import { LeaseKeeper } from './lease-keeper.js';
import type { Store } from './store.js';

/** The queues and caches of one thread: a master's, or an agent's. */
export class State {
  private readonly keeper: LeaseKeeper;

  constructor(private readonly store: Store) {
    this.keeper = new LeaseKeeper(store.address);
  }

  async close(): Promise<void> {
    await this.keeper.close();
    await this.store.close();
  }
}
