import { mkdirSync } from 'node:fs';
import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { ThreadGate } from '@taskvisor/core';
import type { RootDatabase } from 'lmdb';
import { Door } from './door.js';
import type { Key } from './view.js';

const MOST_OPENINGS = 20;
const BACK_OFF_MS = 10;

const OPTIONS = {
  noSubdir: false,
  encoding: 'binary' as const,
  permissionsMode: 0o600,
  maxReaders: 4096,
  // Address space only. A map that never moves is one thing less for threads to race over.
  mapSize: process.arch.endsWith('64') ? 2 ** 36 : undefined,
  overlappingSync: false,
  // Otherwise the native thread starts on a change before it is whole, and waits for the rest with the lock held.
  eventTurnBatching: false,
  batchStartThreshold: Number.POSITIVE_INFINITY,
};

type Database = RootDatabase<Uint8Array, Key>;
type Internals = {
  env: { startWriting(address: number, onEnd: (status: number) => void): void };
  ensureReadTxn(): void;
};

/** What `openAsClass` gives, which lmdb's own types get wrong. */
type DatabaseClass = {
  new (name: null, options: object): Database;
  prototype: { transactionSync(open: () => void): void };
};

/** Opens the LMDB files in a folder, in a way that is safe beside other threads and processes. */
export async function openFiles(path: string): Promise<Database> {
  for (let openings = 1; ; openings++) {
    try {
      return await openOnce(path);
    } catch (error) {
      // The last process to close the files destroys their mutexes, also under one that is just opening them. They are
      // made anew by the next that has the files to itself.
      if ((error as { code?: unknown }).code !== constants.errno.EINVAL || openings === MOST_OPENINGS) throw error;
      await sleep(Math.random() * BACK_OFF_MS * openings);
    }
  }
}

async function openOnce(path: string): Promise<Database> {
  ThreadGate.enter();
  try {
    const { openAsClass } = await import('lmdb');
    mkdirSync(path, { recursive: true, mode: 0o700 });
    const options = { ...OPTIONS, path };
    const door = new Door(path);
    const Root = door.open(() => openAsClass(options as { path: string })) as unknown as DatabaseClass;
    // The constructor takes the write lock to open the root database, for which a reader is enough.
    Root.prototype.transactionSync = function (this: Database & Internals, open: () => void) {
      try {
        this.ensureReadTxn();
      } catch (error) {
        // Only a root closes the files, and the constructor has not yet made this one.
        void Object.assign(this, { isRoot: true }).close();
        throw error;
      }
      open();
    };
    const db = new Root(null, { ...options, isRoot: true });
    guardCommits(db as unknown as Internals, door);
    return db;
  } finally {
    ThreadGate.leave();
  }
}

/** lmdb calls `startWriting` once for each transaction, in a later turn of the event loop than the writes. */
function guardCommits({ env }: Internals, door: Door): void {
  const start = env.startWriting.bind(env);
  const guarded: typeof start = (address, onEnd) =>
    door.commit((done) =>
      ThreadGate.inside(() =>
        start(address, (status) => {
          done();
          onEnd(status);
        }),
      ),
    );
  Object.defineProperty(env, 'startWriting', { value: guarded });
}
