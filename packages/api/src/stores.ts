import { parseToken } from '@taskvisor/control';
import type { Store, StoreAddress } from '@taskvisor/core';
import { LocalStore } from '@taskvisor/store-lmdb';
import { ClusterStore } from '@taskvisor/store-nats';

export function openStore(address: StoreAddress): Store {
  return address.kind === 'local' ? new LocalStore(address.folder) : new ClusterStore(parseToken(address.token));
}
