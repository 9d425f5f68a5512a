import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { unusableState } from '@taskvisor/control';

/** Where nats-server keeps each stream of the cluster that lives in a folder. */
export function streamFolders(folder: string): string[] {
  const streams = join(folder, 'jetstream', '$G', 'streams');
  try {
    return readdirSync(streams).map((name) => join(streams, name));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return [];
    throw unusableState(streams, error);
  }
}
