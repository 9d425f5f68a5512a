import type { Connection } from '@taskvisor/control';
import type { Chunks } from './chunks.js';
import type { ServerClock } from './server-clock.js';

/** What the parts of a store share, once it has connected to the cluster. */
export interface StoreConnection {
  connection: Connection;
  chunks: Chunks;
  clock: ServerClock;
}
