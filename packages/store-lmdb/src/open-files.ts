import { mkdirSync } from 'node:fs';
import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { VisorError } from '@taskvisor/base';
import { ThreadGate } from '@taskvisor/core';
import type { RootDatabase } from 'lmdb';
import { AddressSpace } from './address-space.js';
import { OpenLock } from './open-lock.js';
import type { Key } from './view.js';

const MOST_OPENINGS = 20;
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

type Database = RootDatabase<Uint8Array, Key>;
/**
 * Private parts of lmdb, as is the use that its constructor makes of `transactionSync`. Any release may change them,
 * and commits would then go unguarded without a sign. So package.json names one exact version of lmdb.
 */
type Internals = {
  env: {
    startWriting(address: number, onEnd: (status: number) => void): void;
    info(): { mapSize: number; lastPageNumber: number };
    stat(): { pageSize: number };
  };
  ensureReadTxn(): void;
};

/** What `openAsClass` gives, which lmdb's own types get wrong. */
type DatabaseClass = {
  new (name: null, options: object): Database;
  prototype: { transactionSync(open: () => void): void };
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
      if (code !== constants.errno.EINVAL || openings === MOST_OPENINGS) throw error;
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
    const Root = openLock.open(() => openAsClass(options as { path: string })) as unknown as DatabaseClass;
    // The constructor takes the write lock to open the root database, for which a reader is enough.
    Root.prototype.transactionSync = function (this: Database & Internals, open: () => void) {
      try {
        beginReading(this, path);
      } catch (error) {
        // Only a root closes the files, and the constructor has not yet made this one.
        void Object.assign(this, { isRoot: true }).close();
        throw error;
      }
      open();
    };
    const db = new Root(null, { ...options, isRoot: true });
    guardCommits(db as unknown as Internals, openLock);
    return { db, checkRoom: space.isLimited ? roomCheck(db as unknown as Internals, space) : () => {} };
  } finally {
    ThreadGate.leave();
  }
}

/**
 * LMDB tells readers apart by their pids. While another process holds ours, lmdb tries for 10 s and then goes on without
 * a transaction. The next reset trips over that, and would do so in a timer if it were not made here.
 */
function beginReading(db: Database & Internals, path: string): void {
  db.ensureReadTxn();
  try {
    db.resetReadTxn();
  } catch (cause) {
    if (!(cause instanceof TypeError)) throw cause;
    throw new VisorError(
      'STORE_FAILED',
      `The store in ${path} is in use by a process of another container that has the same pid, ${process.pid}. ` +
        'Give each container a VISOR_HOME of its own, or let them share a pid namespace.',
      { cause },
    );
  }
  db.ensureReadTxn();
}

function roomCheck({ env }: Internals, space: AddressSpace): Files['checkRoom'] {
  const { pageSize } = env.stat();
  return (addedBytes) => {
    const { mapSize, lastPageNumber } = env.info();
    space.checkGrowth(mapSize, (lastPageNumber + 1) * pageSize, addedBytes);
  };
}

/** lmdb calls `startWriting` once for each transaction, in a later turn of the event loop than the writes. */
function guardCommits({ env }: Internals, openLock: OpenLock): void {
  const start = env.startWriting.bind(env);
  const guarded: typeof start = (address, onEnd) =>
    openLock.commit((done) =>
      ThreadGate.inside(() =>
        start(address, (status) => {
          done();
          onEnd(status);
        }),
      ),
    );
  Object.defineProperty(env, 'startWriting', { value: guarded });
}
