import { randomUUID } from 'node:crypto';
import { closeSync, openSync, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { decodeList, ListWriter } from '@taskvisor/wire';
import { readAt, writeAt } from './file-io.js';
import type { Found, Origin, Results } from './format.js';

// Decoding copies all of a value this small, so the next can be read into the same memory.
const SCRATCH_BYTES = 8 << 10;

/** Where the values of one record are. */
export interface SplitRecord {
  origin: Origin;
  /** The offset of each value, and of the end of the last. */
  offsets: number[];
}

/** A temporary file with copies of records, in which each value can be read alone. It goes with its process. */
export class SplitRecords {
  private readonly fd: number;
  private readonly list = new ListWriter('result');
  private readonly scratch = Buffer.allocUnsafeSlow(SCRATCH_BYTES);
  /** The copies of one record, before they are written. */
  private copies = Buffer.alloc(0);
  private size = 0;

  /** It is made in `folder` if it can be, since the system's temporary folder may be memory. */
  constructor(folder: string) {
    try {
      this.fd = openNameless(folder);
    } catch {
      this.fd = openNameless(tmpdir());
    }
  }

  add({ values, ...origin }: Results): SplitRecord {
    const offsets = new Array<number>(values.length + 1).fill(this.size);
    let length = 0;
    for (const [position, value] of values.entries()) {
      this.list.add(value);
      const part = this.list.finish();
      const end = length + part.length;
      if (end > this.copies.length) this.copies = Buffer.concat([this.copies], 2 * end);
      this.copies.set(part, length);
      length = end;
      offsets[position + 1] = this.size + end;
    }
    writeAt(this.fd, this.size, this.copies.subarray(0, length));
    this.size += length;
    return { origin, offsets };
  }

  read({ origin, offsets }: SplitRecord, position: number): Found {
    const start = offsets[position] as number;
    const bytes = (offsets[position + 1] as number) - start;
    const list = readAt(this.fd, start, bytes, bytes <= SCRATCH_BYTES ? this.scratch : undefined);
    return { origin, value: decodeList(list)[0], bytes };
  }

  close(): void {
    closeSync(this.fd);
  }
}

function openNameless(folder: string): number {
  const path = join(folder, `.taskvisor-${randomUUID()}`);
  const fd = openSync(path, 'wx+', 0o600);
  unlinkSync(path);
  return fd;
}
