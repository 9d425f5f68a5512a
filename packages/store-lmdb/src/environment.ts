import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { VisorError } from '@taskvisor/base';
import { ThreadGate } from '@taskvisor/core';
import type { RootDatabase } from 'lmdb';
import { type Files, openFiles } from './open-files.js';
import { Change, type Key, View } from './view.js';

const FORMAT = 1;
const FORMAT_KEY: Key = ['format'];
// A thread that plans slowly would lose every race against a quick one, so after some losses it asks for a turn.
const LOSSES_BEFORE_TURN = 2;
const TURN_MS = 250;
const TURN_POLL_MS = 2;
const MAX_TURN_MS = 5000;

/**
 * One thread's handle on the LMDB files in a folder.
 *
 * It never holds LMDB's write lock while JavaScript runs, because a thread that is terminated inside a transaction
 * wedges every other writer. A change is planned on a snapshot instead, and handed whole to LMDB's native thread, which
 * commits it if nobody has changed its scope since.
 */
export class Environment {
  private readonly view: View;
  /** The last change of each scope that this thread has under way. */
  private readonly changes = new Map<string, Promise<unknown>>();
  private isClosed = false;

  private constructor(
    private readonly db: RootDatabase<Uint8Array, Key>,
    private readonly checkRoom: Files['checkRoom'],
    private readonly folder: string,
  ) {
    this.view = new View(db);
  }

  static async open(folder: string): Promise<Environment> {
    const { db, checkRoom } = await openFiles(folder).catch((error) => {
      throw error instanceof VisorError ? error : storeFailed(folder, 'opened', error);
    });
    const environment = new Environment(db, checkRoom, folder);
    try {
      await environment.checkFormat();
    } catch (error) {
      await environment.close();
      throw error;
    }
    return environment;
  }

  /** Reads the latest state. `look` must not wait. */
  read<T>(look: (view: View) => T): T {
    if (this.isClosed) throw new VisorError('CLUSTER_CLOSED', 'The store is closed, because its job has ended.');
    return ThreadGate.inside(() => {
      this.checkRoom(0);
      this.db.resetReadTxn();
      return look(this.view);
    });
  }

  /** The revision of a scope. It grows with each change of the scope, by any thread or process. */
  revision(scope: string): number {
    return this.read((view) => revisionOf(view, scope));
  }

  /**
   * Changes keys atomically, and resolves once that is on disk. All who write a key must name the same scope for it.
   * `plan` must not wait, does not see its own writes, and is run again if another thread got in first.
   */
  change<T>(scope: string, plan: (change: Change) => T): Promise<T> {
    const run = (): Promise<T> => this.commit(scope, plan);
    const result = (this.changes.get(scope) ?? Promise.resolve()).then(run, run);
    const forget = (): unknown => this.changes.get(scope) === result && this.changes.delete(scope);
    this.changes.set(scope, result);
    result.then(forget, forget);
    return result;
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.changes.values());
    if (this.isClosed) return;
    this.isClosed = true;
    await ThreadGate.inside(() => this.db.close());
  }

  private async commit<T>(scope: string, plan: (change: Change) => T): Promise<T> {
    const { db } = this;
    const key = ['revision', scope];
    const turnKey = ['turn', scope];
    let ownTurn: string | undefined;
    for (let losses = 0; ; losses++) {
      while (this.isTurnOfAnother(turnKey, ownTurn)) await sleep(TURN_POLL_MS);
      const startMs = Date.now();
      const revision = this.revision(scope);
      const change = new Change(db);
      const result = ThreadGate.inside(() => plan(change));
      if (change.writes.length === 0) {
        if (ownTurn) await this.written(db.remove(turnKey));
        return result;
      }
      ThreadGate.inside(() => this.checkRoom(change.bytes));
      if (ownTurn) change.remove(turnKey);
      change.put(key, new Uint8Array(Float64Array.of(revision + 1).buffer));
      const write = (): void => {
        for (const [at, value] of change.writes) void (value ? db.put(at, value) : db.remove(at));
      };
      // To LMDB, the version of an entry is its first eight bytes.
      const attempt = revision === 0 ? db.ifNoExists(key, write) : db.ifVersion(key, revision, write);
      if (await this.written(attempt)) return result;
      if (losses + 1 < LOSSES_BEFORE_TURN || this.isTurnOfAnother(turnKey, ownTurn)) continue;
      ownTurn = `${Date.now() + Math.min(TURN_MS + 2 * (Date.now() - startMs), MAX_TURN_MS)} ${randomUUID()}`;
      await this.written(db.put(turnKey, Buffer.from(ownTurn)));
    }
  }

  /** A turn is advisory, and expires by itself, since its thread may be busy or dead. */
  private isTurnOfAnother(key: Key, ownTurn: string | undefined): boolean {
    const turn = this.read((view) => view.get(key))?.toString();
    if (turn === undefined || turn === ownTurn) return false;
    const leftMs = Number.parseInt(turn, 10) - Date.now();
    return leftMs > 0 && leftMs <= MAX_TURN_MS;
  }

  private async written(write: Promise<boolean>): Promise<boolean> {
    try {
      return await write;
    } catch (error) {
      const { commitError } = error as { commitError?: Promise<never> };
      throw storeFailed(this.folder, 'written', (await commitError?.catch((cause) => cause)) ?? error);
    }
  }

  private checkFormat(): Promise<void> {
    return this.change('format', (change) => {
      const found = change.get(FORMAT_KEY)?.toString();
      if (found === undefined) change.put(FORMAT_KEY, Buffer.from(String(FORMAT)));
      else if (found !== String(FORMAT)) {
        throw new VisorError(
          'STORE_TOO_NEW',
          `The store in ${this.folder} has format ${found}, and this Taskvisor reads format ${FORMAT}. Upgrade Taskvisor, or use another VISOR_HOME.`,
        );
      }
    });
  }
}

function revisionOf(view: View, scope: string): number {
  const bytes = view.get(['revision', scope]);
  return bytes ? (new Float64Array(Uint8Array.from(bytes).buffer)[0] as number) : 0;
}

function storeFailed(folder: string, action: string, cause: unknown): VisorError {
  const message = `The store in ${folder} cannot be ${action}: ${(cause as Error).message}. Check that disk's space and permissions, or use another VISOR_HOME.`;
  return new VisorError('STORE_FAILED', message, { cause });
}
