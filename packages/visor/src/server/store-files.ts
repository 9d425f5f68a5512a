// Uses a private part of nats-server: the layout of its store's files.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { unusableState } from '@taskvisor/control';

// What nats-server puts in each stream's meta.inf from that version on, newest first.
const MARKS = [
  { field: 'allow_msg_ttl', since: '2.11' },
  { field: 'compression', since: '2.10' },
];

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

/** Where a stream's messages lie, in numbered blocks. */
export function blocksFolder(stream: string): string {
  return join(stream, 'msgs');
}

/** The file names of a block, and of the index that nats-server 2.9 keeps beside it. */
export function blockFiles(number: number): [block: string, index: string] {
  return [`${number}.blk`, `${number}.idx`];
}

/** The numbers of the blocks that a folder holds, or of the indexes. */
export function numbersIn(folder: string, kind: 'blocks' | 'indexes'): number[] {
  const ending = kind === 'blocks' ? '.blk' : '.idx';
  return readdirSync(folder).flatMap((name) => (name.endsWith(ending) ? Number.parseInt(name, 10) : []));
}

/** The oldest version that can have been the last to describe these streams, if they show it. */
export function markedVersion(streams: string[]): string | undefined {
  const fields = streams.flatMap((stream) => {
    try {
      return Object.keys(JSON.parse(readFileSync(join(stream, 'meta.inf'), 'utf8')));
    } catch {
      // It tells nothing, and nats-server reports the damage.
      return [];
    }
  });
  return MARKS.find(({ field }) => fields.includes(field))?.since;
}
