import { workerData } from 'node:worker_threads';
import { parseToken } from '@taskvisor/control';
import { keepLeases, type Store, type StoreAddress } from '@taskvisor/core';
import { LocalStore } from '@taskvisor/store-lmdb';
import { ClusterStore } from '@taskvisor/store-nats';

export type { Store } from '@taskvisor/core';
export { decode } from '@taskvisor/wire';

export function openStore(address: StoreAddress): Store {
  return address.kind === 'local' ? new LocalStore(address.folder) : new ClusterStore(parseToken(address.token));
}

/** The whole life of the thread that renews another's leases. */
export function serveKeeper(): void {
  keepLeases(openStore(workerData));
}
