import { workerData } from 'node:worker_threads';
import { ClusterStore, parseToken } from '@taskvisor/cluster';
import { keepLeases, type Store, type StoreAddress } from '@taskvisor/core';
import { LocalStore } from '@taskvisor/local';

export type { Store } from '@taskvisor/core';
export { decode } from '@taskvisor/wire';

export function openStore(address: StoreAddress): Store {
  return address.kind === 'local' ? new LocalStore(address.folder) : new ClusterStore(parseToken(address.token));
}

/** The whole life of the thread that renews another's leases. */
export function serveKeeper(): void {
  keepLeases(openStore(workerData));
}
