// Uses private parts of lmdb: `env`, `ensureReadTxn`, and the use that its constructor makes of `transactionSync`. Any
// release may change them, and commits would then go unguarded without a sign. So package.json names one exact version.
import { VisorError } from '@taskvisor/base';
import type { RootDatabase } from 'lmdb';
import type { Key } from './view.js';

export type Database = RootDatabase<Uint8Array, Key>;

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

/** Opens the root database of what `openAsClass` gave. lmdb would take the write lock for it, but a reader is enough. */
export function openRoot(opened: unknown, options: { path: string }): Database {
  const Root = opened as DatabaseClass;
  Root.prototype.transactionSync = function (this: Database & Internals, open: () => void) {
    try {
      beginReading(this, options.path);
    } catch (error) {
      // Only a root closes the files, and the constructor has not yet made this one.
      void Object.assign(this, { isRoot: true }).close();
      throw error;
    }
    open();
  };
  return new Root(null, { ...options, isRoot: true });
}

/**
 * Lets `guard` decide when each transaction starts. `start` takes a function to call when the transaction has ended.
 * lmdb calls `startWriting` once for each transaction, in a later turn of the event loop than the writes.
 */
export function aroundCommits(db: Database, guard: (start: (done: () => void) => void) => void): void {
  const { env } = db as Database & Internals;
  const startWriting = env.startWriting.bind(env);
  const guarded: typeof startWriting = (address, onEnd) =>
    guard((done) =>
      startWriting(address, (status) => {
        done();
        onEnd(status);
      }),
    );
  Object.defineProperty(env, 'startWriting', { value: guarded });
}

/** Gives a function that tells how large the memory map is now, and how much of it holds data. */
export function mapUsage(db: Database): () => { mappedBytes: number; usedBytes: number } {
  const { env } = db as Database & Internals;
  const { pageSize } = env.stat();
  return () => {
    const { mapSize, lastPageNumber } = env.info();
    return { mappedBytes: mapSize, usedBytes: (lastPageNumber + 1) * pageSize };
  };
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
