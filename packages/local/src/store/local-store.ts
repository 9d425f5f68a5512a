import type { QueueStore, Store, StoreAddress } from '@taskvisor/core';

/** State in LMDB, which any number of threads and processes may open at once. */
export class LocalStore implements Store {
  readonly address: StoreAddress;

  constructor(folder: string) {
    this.address = { kind: 'local', folder };
  }

  queues(): Promise<QueueStore> {
    throw new Error('unwritten');
  }

  async close(): Promise<void> {}
}
