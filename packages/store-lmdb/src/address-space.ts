import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { VisorError } from '@taskvisor/base';

const MIB = 2 ** 20;
// Only address space is reserved. A map this large never has to grow and move, which threads could race over.
const FULL_MAP_BYTES = 2 ** 36;
// The rest is for the program: each thread reserves some, and each WebAssembly memory 10 GiB.
const SHARE = 1 / 4;
// For the pages that a commit copies, and for what other threads commit meanwhile.
const MARGIN_BYTES = 16 * MIB;

/** What `ulimit -v` leaves for the map of a store's file. Only Linux enforces that limit. */
export class AddressSpace {
  private readonly limitBytes = readNumber('/proc/self/limits', /^Max address space +(\d+)/m) ?? Infinity;

  constructor(private readonly folder: string) {}

  get isLimited(): boolean {
    return this.limitBytes !== Infinity;
  }

  /** The size of the first map. */
  firstMapBytes(): number | undefined {
    if (!process.arch.endsWith('64')) return undefined;
    if (!this.isLimited) return FULL_MAP_BYTES;
    const bytes = this.fileBytes() + Math.max(MARGIN_BYTES, (this.freeBytes() - this.fileBytes()) * SHARE);
    return Math.min(FULL_MAP_BYTES, Math.ceil(bytes / MIB) * MIB);
  }

  /** Data that outgrows its map gets a second one of twice its size, and LMDB crashes the process if that fails. */
  checkGrowth(mapBytes: number, usedBytes: number, addedBytes: number): void {
    const bytes = usedBytes + (addedBytes > 0 ? addedBytes + MARGIN_BYTES : 0);
    if (bytes > mapBytes && 2 * bytes + MARGIN_BYTES > this.freeBytes()) throw this.exhausted();
  }

  exhausted(cause?: unknown): VisorError {
    const mib = (bytes: number): string => `${Math.ceil(bytes / MIB).toLocaleString('en-US')} MiB`;
    const left = this.isLimited ? `, and the process has ${mib(this.freeBytes())} left of ${mib(this.limitBytes)}` : '';
    return new VisorError(
      'STORE_FAILED',
      `The store in ${this.folder} needs more address space: its file takes ${mib(this.fileBytes())}${left}. ` +
        'Raise "ulimit -v", or LimitAS under systemd.',
      { cause },
    );
  }

  private freeBytes(): number {
    return this.limitBytes - (readNumber('/proc/self/status', /^VmSize:\s+(\d+) kB/m) ?? 0) * 1024;
  }

  private fileBytes(): number {
    return statSync(join(this.folder, 'data.mdb'), { throwIfNoEntry: false })?.size ?? 0;
  }
}

function readNumber(path: string, pattern: RegExp): number | undefined {
  try {
    const match = pattern.exec(readFileSync(path, 'utf8'));
    return match ? Number(match[1]) : undefined;
  } catch {
    return undefined;
  }
}
