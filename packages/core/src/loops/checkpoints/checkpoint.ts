import { type Found, KEY_BYTES, keysOf, MAX_RECORD_VALUES } from './format.js';
import { KeyTable } from './key-table.js';
import { RecordFile } from './record-file.js';
import type { ValueReader } from './value-reader.js';

/** An open checkpoint. Its keys are in memory, and its values stay on disk. */
export class Checkpoint {
  readonly file: RecordFile;
  /** Whether an earlier run left results in it. */
  readonly isResumed: boolean;
  /** How many loops are using it. */
  users = 0;
  /** A record's offset and a value's position in it, as one number. */
  private readonly places = new KeyTable();
  private readonly countsByScope = new Map<string, number>();

  constructor(path: string) {
    this.file = new RecordFile(path);
    try {
      this.catchUp();
    } catch (error) {
      this.file.close();
      throw error;
    }
    this.isResumed = this.countsByScope.size > 0;
  }

  /** Learns what has been written since it was last called. */
  catchUp(): void {
    this.file.scan((offset, body) => {
      const { scope, keys } = keysOf(body);
      let count = this.count(scope);
      for (let position = 0; position * KEY_BYTES < keys.length; position++) {
        const key = keys.subarray(position * KEY_BYTES);
        if (this.places.get(key) !== 0) continue;
        this.places.set(key, offset * MAX_RECORD_VALUES + position);
        count++;
      }
      this.countsByScope.set(scope.toString('hex'), count);
    });
  }

  count(scope: Buffer): number {
    return this.countsByScope.get(scope.toString('hex')) ?? 0;
  }

  find(key: Buffer, reader: ValueReader): Found | undefined {
    const place = this.places.get(key);
    return place === 0 ? undefined : reader.read(Math.floor(place / MAX_RECORD_VALUES), place % MAX_RECORD_VALUES);
  }
}
