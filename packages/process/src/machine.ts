import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { posix } from 'node:path';
import type { Platform } from '@taskvisor/base';

/** The CPUs that this process can use: its affinity, lowered to the quota of its cgroup or of one above it. */
export function countCpus(read: (path: string) => string | undefined = readIfThere): number {
  let cpus = availableParallelism();
  for (const line of read('/proc/self/cgroup')?.split('\n') ?? []) {
    const [, controllers, path] = /^\d+:([^:]*):(\/.*)$/.exec(line) ?? [];
    if (path === undefined || (controllers !== '' && !controllers?.split(',').includes('cpu'))) continue;
    for (let group = path; ; group = posix.dirname(group)) {
      const folder = posix.resolve('/sys/fs/cgroup', controllers ?? '', `.${group}`);
      const [quota, period] =
        controllers === ''
          ? (read(`${folder}/cpu.max`)?.split(' ') ?? [])
          : [read(`${folder}/cpu.cfs_quota_us`), read(`${folder}/cpu.cfs_period_us`)];
      const share = Number(quota) / Number(period);
      if (share > 0) cpus = Math.min(cpus, Math.ceil(share));
      if (group === '/') break;
    }
  }
  return cpus;
}

/** The memory that this process can use. */
export function countMemoryMb(): number {
  return Math.floor(Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY) / 2 ** 20);
}

/** The platform of this process. */
export function currentPlatform(read: (path: string) => string | undefined = readIfThere): Platform {
  const { platform: os, arch: cpu, versions } = process;
  const libc = os === 'linux' ? { libc: libcOf(read('/proc/self/maps')) } : {};
  return { os, cpu, ...libc, abi: versions.modules };
}

// The process's report knows it too, but takes far longer.
function libcOf(mappedFiles: string | undefined): string {
  if (mappedFiles !== undefined) return mappedFiles.includes('/ld-musl-') ? 'musl' : 'glibc';
  const { header } = process.report.getReport() as { header: { glibcVersionRuntime?: string } };
  return header.glibcVersionRuntime === undefined ? 'musl' : 'glibc';
}

/** How many agents a node runs at most, unless it is told otherwise. */
export function defaultMaxAgents(cpus: number): number {
  return Math.max(64, 8 * cpus);
}

function readIfThere(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return undefined;
  }
}
