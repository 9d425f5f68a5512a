import type { QueueStore, Store, StoreAddress } from '@taskvisor/core';
import { Environment } from './environment.js';

/** State in LMDB, which any number of threads and processes may open at once. */
export class LocalStore implements Store {
  readonly address: StoreAddress;
  private opening: Promise<Environment> | undefined;

  constructor(private readonly folder: string) {
    this.address = { kind: 'local', folder };
  }

  queues(): Promise<QueueStore> {
    throw new Error('unwritten');
  }

  async close(): Promise<void> {
    await (await this.opening?.catch(() => undefined))?.close();
  }

  private environment(): Promise<Environment> {
    this.opening ??= Environment.open(this.folder).catch((error) => {
      this.opening = undefined;
      throw error;
    });
    return this.opening;
  }
}
