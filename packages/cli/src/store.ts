import { join } from 'node:path';
import type { Store } from '@taskvisor/core';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ClusterFlag } from './operator.js';

const MAX_NAME_BYTES = 200;

export interface StoreFlags extends ClusterFlag {
  local?: boolean;
}

/** Adds the flags of every command that looks at queues or caches. */
export function addStoreFlags(command: Command): Command {
  const meaning = 'a saved name, a token or a token file (default: VISOR_CLUSTER, then "default", then --local)';
  const local = new Option('--local', 'the store on this machine, which worker threads use').conflicts('cluster');
  return command.option('--cluster <cluster>', meaning).addOption(local);
}

/** Parses the argument that names a queue or a cache. */
export function nameOf(kind: 'queue' | 'cache'): (text: string) => string {
  return (text) => {
    if (text !== '' && Buffer.byteLength(text) <= MAX_NAME_BYTES) return text;
    throw new InvalidArgumentError(`A ${kind}'s name has 1 to ${MAX_NAME_BYTES} bytes.`);
  };
}

/** Opens the chosen store for as long as `use` takes. `place` names it in a message. */
export async function withStore<T>(flags: StoreFlags, use: (store: Store, place: string) => Promise<T>): Promise<T> {
  const { formatToken, resolveOperatorToken, savedClusterNames, visorHome } = await import('@taskvisor/control');
  const { openStore } = await import('@taskvisor/api/stores');
  const saved = (): string | undefined => savedClusterNames().find((name) => name === 'default');
  const cluster = flags.local ? undefined : (flags.cluster ?? (process.env.VISOR_CLUSTER || saved()));
  const store = openStore(
    cluster === undefined
      ? { kind: 'local', folder: join(visorHome(), 'store') }
      : { kind: 'cluster', token: formatToken(resolveOperatorToken(cluster)) },
  );
  return use(store, cluster === undefined ? 'the local store' : 'the cluster').finally(() => store.close());
}
