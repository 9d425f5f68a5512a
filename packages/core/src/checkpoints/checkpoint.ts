import { KEY_BYTES, keysOf, MAX_RECORD_VALUES, type Results, resultsOf } from './format.js';
import { KeyTable } from './key-table.js';
import { RecordFile } from './record-file.js';

const MAX_CACHED_BYTES = 8 << 20;

/** One stored value: `results.values[position]`. */
export interface Found {
  results: Results;
  position: number;
  bytes: number;
}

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

  /** Looks values up for one loop. Each loop decodes its own, since the program may change what it is given. */
  finder(): (key: Buffer) => Found | undefined {
    const cached = new Map<number, { results: Results; bytes: number }>();
    let cachedBytes = 0;
    return (key) => {
      const place = this.places.get(key);
      if (place === 0) return undefined;
      const offset = Math.floor(place / MAX_RECORD_VALUES);
      let record = cached.get(offset);
      if (record === undefined) {
        if (cachedBytes > MAX_CACHED_BYTES) {
          cached.clear();
          cachedBytes = 0;
        }
        const body = this.file.read(offset);
        record = { results: resultsOf(body), bytes: body.length };
        cached.set(offset, record);
        cachedBytes += body.length;
      }
      const { results, bytes } = record;
      return { results, position: place % MAX_RECORD_VALUES, bytes: Math.ceil(bytes / results.values.length) };
    };
  }
}
