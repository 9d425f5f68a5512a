import type { QueueStore, Store, StoreAddress } from '@taskvisor/core';
import { formatToken, type Token } from '../trust/token.js';

/** State in a cluster's JetStream, on a connection of its own. Only a master has an outbox, in that folder. */
export class ClusterStore implements Store {
  constructor(
    private readonly token: Token,
    private readonly outboxFolder?: string,
  ) {}

  get address(): StoreAddress {
    return { kind: 'cluster', token: formatToken(this.token) };
  }

  queues(): Promise<QueueStore> {
    throw new Error('unwritten');
  }

  async close(): Promise<void> {}
}
