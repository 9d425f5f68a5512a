import { mkdirSync } from 'node:fs';
import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { ThreadGate } from '@taskvisor/core';
import { AddressSpace } from './address-space.js';
import { aroundCommits, type Database, mapUsage, openRoot } from './lmdb-internals.js';
import { OpenLock } from './open-lock.js';

const MAX_OPEN_ATTEMPTS = 20;
const BACK_OFF_MS = 10;

const OPTIONS = {
  noSubdir: false,
  encoding: 'binary' as const,
  permissionsMode: 0o600,
  maxReaders: 4096,
  overlappingSync: false,
  // Otherwise the native thread starts on a change before it is whole, and waits for the rest with the lock held.
  eventTurnBatching: false,
  batchStartThreshold: Number.POSITIVE_INFINITY,
};

export interface Files {
  db: Database;
  /** Throws unless the data can be mapped, with so much more of it. Call it before LMDB finds out. */
  checkRoom(addedBytes: number): void;
}

/** Opens the LMDB files in a folder, in a way that is safe beside other threads and processes. */
export async function openFiles(path: string): Promise<Files> {
  const space = new AddressSpace(path);
  for (let openings = 1; ; openings++) {
    try {
      return await openOnce(path, space);
    } catch (error) {
      const { code } = error as { code?: unknown };
      if (code === constants.errno.ENOMEM) throw space.exhausted(error);
      // The last process to close the files destroys their mutexes, also under one that is just opening them. They are
      // made anew by the next that has the files to itself.
      if (code !== constants.errno.EINVAL || openings === MAX_OPEN_ATTEMPTS) throw error;
      await sleep(Math.random() * BACK_OFF_MS * openings);
    }
  }
}

async function openOnce(path: string, space: AddressSpace): Promise<Files> {
  ThreadGate.enter();
  try {
    const { openAsClass } = await import('lmdb');
    mkdirSync(path, { recursive: true, mode: 0o700 });
    const options = { ...OPTIONS, path, mapSize: space.firstMapBytes() };
    const openLock = new OpenLock(path);
    const db = openRoot(
      openLock.open(() => openAsClass(options as { path: string })),
      options,
    );
    aroundCommits(db, (start) => openLock.commit((done) => ThreadGate.inside(() => start(done))));
    return { db, checkRoom: space.isLimited ? roomCheck(db, space) : () => {} };
  } finally {
    ThreadGate.leave();
  }
}

function roomCheck(db: Database, space: AddressSpace): Files['checkRoom'] {
  const usage = mapUsage(db);
  return (addedBytes) => {
    const { mappedBytes, usedBytes } = usage();
    space.checkGrowth(mappedBytes, usedBytes, addedBytes);
  };
}
