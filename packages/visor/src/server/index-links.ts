import { existsSync, linkSync, mkdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { blockFiles, blocksFolder, numbersIn, streamFolders } from './store-files.js';

// nats-server 2.9 notes deleted messages only in the index of their block, and unlinks that when a write to the block
// fails. Deleted cache entries would come back. It updates an index in place, so a hard link keeps it, up to date.
const LINKS_FOLDER = 'index-links';

/** Links each stream's last block, which is the one that is written, and its index. */
export function linkIndexes(folder: string): void {
  eachStream(folder, (blocks, links) => {
    const last = Math.max(0, ...numbersIn(blocks, 'blocks'));
    const names = blockFiles(last);
    const isLinked = (name: string): boolean => isSameFile(join(blocks, name), join(links, name));
    if (!existsSync(join(blocks, names[1])) || names.every(isLinked)) return;
    rmSync(links, { recursive: true, force: true });
    mkdirSync(links, { recursive: true });
    for (const name of names) linkSync(join(blocks, name), join(links, name));
  });
}

/** Puts back each index that is missing beside the very block that it was linked with. No server may be running. */
export function restoreIndexes(folder: string): void {
  eachStream(folder, (blocks, links) => {
    for (const number of numbersIn(links, 'indexes')) {
      const [block, index] = blockFiles(number);
      if (existsSync(join(blocks, index)) || !isSameFile(join(blocks, block), join(links, block))) continue;
      renameSync(join(links, index), join(blocks, index));
    }
  });
  rmSync(join(folder, LINKS_FOLDER), { recursive: true, force: true });
}

function eachStream(folder: string, visit: (blocks: string, links: string) => void): void {
  attempt(() => {
    for (const stream of streamFolders(folder)) {
      attempt(() => visit(blocksFolder(stream), join(folder, LINKS_FOLDER, basename(stream))));
    }
  });
}

function attempt(action: () => void): void {
  try {
    action();
  } catch {
    // The files change under us, and not every file system has links. The store opens without them.
  }
}

function isSameFile(path: string, other: string): boolean {
  const [ours, theirs] = [path, other].map((file) => statSync(file, { bigint: true, throwIfNoEntry: false })?.ino);
  return ours !== undefined && ours === theirs;
}
