import { randomUUID } from 'node:crypto';
import { linkSync, mkdirSync, readdirSync, unlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isRunning, pidSpace } from '@taskvisor/base';

type Kind = 'open' | 'commit';

// A mark older than this is ignored. That of a commit is removed by JavaScript, whose thread may be busy or terminated
// long after the commit's end.
const STALE_MS: Record<Kind, number> = { open: 10_000, commit: 2500 };
const POLL_MS = 1;

/**
 * Keeps the commits of one process apart from the moment at which another opens the files.
 *
 * An opening process reads the number of the last transaction and, without a lock, stores it as the current one for all
 * (`mdb_env_open2` in lmdb 3.5). A commit between those two steps is undone, and the next may corrupt the file. So each
 * side puts up a mark, an empty file, and only then looks for the other's. Commits give way.
 */
export class OpenLock {
  private readonly folder: string;
  private readonly blank: string;
  private readonly pidSpace = pidSpace();

  constructor(store: string) {
    // The folder of marks. Released versions share it, so it keeps this name.
    this.folder = join(store, 'door');
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    this.blank = join(this.folder, 'blank');
    writeFileSync(this.blank, '', { flag: 'a', mode: 0o600 });
  }

  /** It blocks the thread, since all writers would have to wait for whatever else ran in it meanwhile. */
  open<T>(open: () => T): T {
    const unmark = this.mark('open');
    try {
      const cell = new Int32Array(new SharedArrayBuffer(4));
      while (this.isMarked('commit')) Atomics.wait(cell, 0, 0, POLL_MS);
      return open();
    } finally {
      unmark();
    }
  }

  /** Calls `start` as soon as no other process is opening. It must call `done` when its transaction has ended. */
  commit(start: (done: () => void) => void): void {
    let unmark = (): void => {};
    let mustWait = false;
    try {
      unmark = this.mark('commit');
      mustWait = this.isMarked('open');
    } catch {
      // The folder is gone or has no room, so nobody can put up the mark to open it either.
    }
    if (mustWait) {
      unmark();
      setTimeout(() => this.commit(start), POLL_MS);
    } else start(unmark);
  }

  private mark(kind: Kind): () => void {
    const name = `${kind}-${process.pid}-${Date.now()}-${randomUUID()}@${this.pidSpace}`;
    const path = join(this.folder, name);
    try {
      // A third of the cost of a new file, where the file system has links.
      linkSync(this.blank, path);
    } catch {
      writeFileSync(path, '', { mode: 0o600 });
    }
    return () => this.remove(name);
  }

  private isMarked(wanted: Kind): boolean {
    return readdirSync(this.folder).some((name) => {
      const [kind, pid, sinceMs] = name.split('-');
      // A pid of another container says nothing here, so only age ends its marks. Older versions name no space.
      const isForeign = (name.split('@')[1] ?? this.pidSpace) !== this.pidSpace;
      // The threads of a process share one opening of the files.
      if (kind !== wanted || (!isForeign && Number(pid) === process.pid)) return false;
      const isRecent = Math.abs(Date.now() - Number(sinceMs)) < STALE_MS[wanted];
      if (isRecent && (isForeign || isRunning(Number(pid)))) return true;
      this.remove(name);
      return false;
    });
  }

  private remove(name: string): void {
    try {
      unlinkSync(join(this.folder, name));
    } catch {
      // Another has found it stale, or will.
    }
  }
}
