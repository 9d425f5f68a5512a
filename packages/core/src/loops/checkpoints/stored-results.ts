import { log } from '@taskvisor/base';
import type { LoopRequest } from '../loop.js';
import type { Checkpoint } from './checkpoint.js';
import { changeBetween } from './code-digest.js';
import { advanceKey, encodeRecords, type Found, firstKeyOf, type Results, scopeOf } from './format.js';
import { KeyTable } from './key-table.js';
import { ValueReader } from './value-reader.js';

/** One loop's use of a checkpoint: the keys of its items, what it takes and adds, and what the user is told. */
export class StoredResults {
  private readonly checkpoint: Checkpoint;
  private readonly task: string;
  private readonly code: string;
  private readonly scope: Buffer;
  private readonly reader: ValueReader;
  /** How often each content has come up. */
  private readonly seen = new KeyTable();
  private taken = 0;
  private readonly stored: number;
  private hasTold = false;
  private hasWarned = false;

  constructor(checkpoint: Checkpoint, { task, shared }: LoopRequest, code: string) {
    this.checkpoint = checkpoint;
    this.task = task.name;
    this.code = code;
    this.scope = scopeOf(task.name, shared);
    this.reader = new ValueReader(checkpoint.file);
    this.stored = checkpoint.count(this.scope);
    checkpoint.users++;
  }

  /** To be called once for each encoded item, in input order. */
  keyOfNext(item: Uint8Array): Buffer {
    const key = firstKeyOf(this.scope, item);
    const earlier = this.seen.get(key);
    this.seen.set(key, earlier + 1);
    advanceKey(key, earlier);
    return key;
  }

  take(key: Buffer): Found | undefined {
    const found = this.checkpoint.find(key, this.reader);
    if (found === undefined) return undefined;
    const change = this.hasWarned ? undefined : changeBetween(found.origin.code, this.code);
    if (change !== undefined) {
      this.hasWarned = true;
      const { path } = this.checkpoint.file;
      const what =
        change === 'program'
          ? 'The program has changed since it'
          : 'What "files" or --file names has changed since the program';
      log.warn(`${what} wrote results to ${path}. They are used; delete it to start again.`);
    }
    if (++this.taken === this.stored) this.tell();
    return found;
  }

  add(keys: Buffer[], results: Omit<Results, 'code'>): void {
    if (keys.length > 0) this.checkpoint.file.append(encodeRecords(this.scope, keys, { ...results, code: this.code }));
  }

  /** Says how many were taken, as soon as no more can be. */
  tell(): void {
    const { taken, task, checkpoint } = this;
    if (this.hasTold || (taken === 0 && !checkpoint.isResumed)) return;
    this.hasTold = true;
    const items = `${taken.toLocaleString('en-US')} ${taken === 1 ? 'item' : 'items'}`;
    log.info(`Took ${items} of task "${task}" from the checkpoint ${checkpoint.file.path}.`);
  }

  close(): void {
    this.tell();
    this.reader.close();
    this.checkpoint.file.warnIfGone();
    this.checkpoint.users--;
  }
}
