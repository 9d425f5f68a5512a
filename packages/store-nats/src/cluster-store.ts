import { join } from 'node:path';
import { VisorError } from '@taskvisor/base';
import { Connection, formatToken, type Token } from '@taskvisor/control';
import type { CacheStore, QueueStore, Store, StoreAddress } from '@taskvisor/core';
import { ClusterCaches } from './caches/cluster-caches.js';
import { ClusterQueues } from './queues/cluster-queues.js';
import { Chunks } from './streams/chunks.js';
import { ServerClock } from './streams/server-clock.js';
import type { StoreConnection } from './streams/store-connection.js';

/** State in a cluster's JetStream, on a connection of its own. Only a master has an outbox, in that folder. */
export class ClusterStore implements Store {
  private connecting: Promise<StoreConnection> | undefined;
  private backend: StoreConnection | undefined;
  private isClosed = false;
  private readonly queueStore: ClusterQueues;

  constructor(
    private readonly token: Token,
    private readonly outboxFolder?: string,
  ) {
    // Made at once, since it forwards what an earlier run left in the outbox.
    this.queueStore = new ClusterQueues(() => this.connect(), outboxFolder && join(outboxFolder, token.clusterId));
  }

  get address(): StoreAddress {
    return { kind: 'cluster', token: formatToken(this.token) };
  }

  async queues(): Promise<QueueStore> {
    return this.queueStore;
  }

  /** Connects at the first call, and again at the next if that failed. */
  connect(): Promise<StoreConnection> {
    if (this.isClosed) return Promise.reject(closed());
    this.connecting ??= this.open().catch((error) => {
      this.connecting = undefined;
      throw error;
    });
    return this.connecting;
  }

  async caches(): Promise<CacheStore> {
    return new ClusterCaches(await this.connect());
  }

  async close(): Promise<void> {
    await this.queueStore.close();
    this.isClosed = true;
    await this.backend?.connection.close();
  }

  private async open(): Promise<StoreConnection> {
    const connection = await Connection.open(this.token, { isStore: true });
    if (this.isClosed) {
      await connection.close();
      throw closed();
    }
    const clock = new ServerClock(connection);
    this.backend = { connection, clock, chunks: new Chunks(connection, clock) };
    // Nobody waits for it, and the next master does it again.
    if (this.outboxFolder !== undefined) this.backend.chunks.sweep().catch(() => {});
    return this.backend;
  }
}

function closed(): VisorError {
  return new VisorError('CLUSTER_CLOSED', 'The cluster is closed. Await what uses its queues and caches before that.');
}
