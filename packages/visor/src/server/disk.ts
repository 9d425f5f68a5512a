import { randomBytes } from 'node:crypto';
import { rm, statfs, writeFile } from 'node:fs/promises';
import { join } from 'node:path';

const MIB = 2 ** 20;
const LEAST_FREE_FILES = 64;
const TRIAL_BYTES = 64 * 1024;

/** Why the store must not be written now. */
export interface DiskProblem {
  /** A sentence that names the disk, and one with the remedy. */
  message: string;
  /** Whether nats-server can still put its files in order. */
  canWrite: boolean;
}

/** The disk under the store. The store stops while a reserve is left, since a write that fails can damage it. */
export class Disk {
  constructor(
    private readonly folder: string,
    private readonly reserveBytes: number,
  ) {}

  /** Cheap enough to ask several times a second. */
  checkRoom(): Promise<DiskProblem | undefined> {
    return this.lacks(this.reserveBytes);
  }

  /** Also tries a write, since free space tells nothing of quotas, rights, or a disk that fails. */
  async check(): Promise<DiskProblem | undefined> {
    return (await this.checkRoom()) ?? this.tryWrite();
  }

  /** Asks for more room than `check`, so that a disk near its reserve does not stop the store again at once. */
  async checkRecovered(): Promise<DiskProblem | undefined> {
    return (await this.lacks(this.resumeBytes)) ?? this.tryWrite();
  }

  private get resumeBytes(): number {
    return this.reserveBytes * 1.5;
  }

  private async lacks(neededBytes: number): Promise<DiskProblem | undefined> {
    const stats = await statfs(this.folder).catch(() => undefined);
    // Some file systems count neither blocks nor files.
    if (stats === undefined || stats.blocks === 0) return undefined;
    const freeBytes = stats.bavail * stats.bsize;
    const full = `The first server's disk is full: ${this.folder} has`;
    if (freeBytes < neededBytes) {
      const remedy = `Free space there, until it has ${Math.ceil(this.resumeBytes / MIB)} MiB.`;
      return { message: `${full} ${Math.floor(freeBytes / MIB)} MiB free. ${remedy}`, canWrite: freeBytes >= MIB };
    }
    if (stats.files === 0 || stats.ffree >= LEAST_FREE_FILES) return undefined;
    return { message: `${full} room for ${stats.ffree} more files. Delete some there.`, canWrite: false };
  }

  private async tryWrite(): Promise<DiskProblem | undefined> {
    const file = join(this.folder, 'disk-trial');
    try {
      await writeFile(file, randomBytes(TRIAL_BYTES), { flush: true });
      return undefined;
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      const message = `The first server's disk takes no writes in ${this.folder} (${code}). Check it, and its quota.`;
      return { message, canWrite: false };
    } finally {
      await rm(file, { force: true }).catch(() => {});
    }
  }
}
