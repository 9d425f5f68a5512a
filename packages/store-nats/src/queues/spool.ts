import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { mkdir, open, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { VisorError } from '@taskvisor/base';
import { unusableState } from '@taskvisor/control';
import { checkVersion, decodeHeader, encodeBatch, joinBatch, type QueueBatch, readOrRefuse } from './batch.js';

const VERSION = 1;
const MAX_SPOOL_BYTES = 2 ** 30;
// What a small file takes on a disk.
const BLOCK_BYTES = 4096;
const DRAFT_AGE_MS = 3_600_000;
const FILE_NAME = /^\d{16}-[0-9a-f]+\.spool$/;

/** Files of batches in a folder, which sort in the order written. Several processes may share it. */
export class Spool {
  private lastNumber = 0;
  private usedBytes: number | undefined;

  constructor(
    readonly folder: string,
    private readonly maxBytes = MAX_SPOOL_BYTES,
  ) {}

  /** Oldest first. */
  files(): string[] {
    const names = this.names().filter((name) => FILE_NAME.test(name));
    return names.sort().map((name) => join(this.folder, name));
  }

  /** On the disk when it resolves. A file is a line of JSON, and the batches whose sizes that gives. */
  async write(queue: string, batches: QueueBatch[]): Promise<void> {
    const parts = batches.map((batch) => encodeBatch(batch));
    const line = JSON.stringify({ version: VERSION, queue, sizes: parts.map(({ length }) => length) });
    const data = Buffer.concat([Buffer.from(`${line}\n`), ...parts]);
    const bytes = Math.max(data.length, BLOCK_BYTES);
    if (this.usedBytes === undefined || this.usedBytes + bytes > this.maxBytes) this.usedBytes = this.survey();
    if (this.usedBytes + bytes > this.maxBytes) {
      throw new VisorError(
        'OUTBOX_FULL',
        `The outbox ${this.folder} has reached its ${this.maxBytes / 2 ** 20} MiB. What it holds is kept. ` +
          'Send again once the cluster is back and has room.',
      );
    }
    this.usedBytes += bytes;
    // The clock orders the files of several masters, but may have been set back.
    this.lastNumber = Math.max(Date.now() * 1000, this.lastNumber + 1);
    const path = join(this.folder, `${String(this.lastNumber).padStart(16, '0')}-${randomBytes(4).toString('hex')}`);
    try {
      await mkdir(this.folder, { recursive: true, mode: 0o700 });
      await writeFile(`${path}.draft`, data, { mode: 0o600, flush: true });
      await rename(`${path}.draft`, `${path}.spool`);
      if (process.platform === 'win32') return;
      const folder = await open(this.folder);
      await folder.sync().finally(() => folder.close());
    } catch (error) {
      await this.remove(`${path}.draft`).catch(() => {});
      throw unusableState(this.folder, error);
    }
  }

  /** Gives `undefined` if another master has forwarded it. */
  async read(path: string): Promise<{ queue: string; batches: QueueBatch[] } | undefined> {
    const data = await readFile(path).catch((error) => {
      if (error.code !== 'ENOENT') throw unusableState(path, error);
    });
    if (!data) return undefined;
    let end = data.indexOf('\n') + 1;
    const { version, queue, sizes } = readOrRefuse(path, () => ({ ...JSON.parse(data.toString('utf8', 0, end)) }));
    checkVersion(version, VERSION, path);
    const parts: Buffer[] = readOrRefuse(path, () => {
      if (typeof queue !== 'string') throw new TypeError('It names no queue.');
      return sizes.map((size: number) => {
        end += size;
        return data.subarray(end - size, end);
      });
    });
    const batches = parts.map((part) => decodeHeader(part, path)).map(({ header, body }) => joinBatch(header, body));
    return { queue, batches };
  }

  remove(path: string): Promise<void> {
    return rm(path, { force: true });
  }

  private names(): string[] {
    return existsSync(this.folder) ? readdirSync(this.folder) : [];
  }

  /** Gives the bytes in use, and removes the drafts of masters that died. */
  private survey(): number {
    let total = 0;
    for (const name of this.names()) {
      const path = join(this.folder, name);
      const stats = statSync(path, { throwIfNoEntry: false });
      if (stats === undefined) continue;
      if (FILE_NAME.test(name)) this.lastNumber = Math.max(this.lastNumber, Number.parseInt(name, 10));
      if (name.endsWith('.draft') && Date.now() - stats.mtimeMs > DRAFT_AGE_MS) this.remove(path).catch(() => {});
      else total += Math.max(stats.size, BLOCK_BYTES);
    }
    return total;
  }
}
