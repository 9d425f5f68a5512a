import { availableParallelism } from 'node:os';
import { expect, test } from 'vitest';
import { countCpus, currentPlatform } from '../src/machine.js';

const cpusWith = (files) => countCpus((path) => files[path]);

test('without a quota, affinity decides', () => {
  expect(cpusWith({ '/proc/self/cgroup': '0::/\n', '/sys/fs/cgroup/cpu.max': 'max 100000\n' })).toBe(
    availableParallelism(),
  );
});

test('the quota of a cgroup above ours counts, rounded up', () => {
  expect(cpusWith({ '/proc/self/cgroup': '0::/pod/app\n', '/sys/fs/cgroup/pod/cpu.max': '50000 100000\n' })).toBe(1);
});

test('so does one in the first version of cgroups', () => {
  const files = {
    '/proc/self/cgroup': '3:memory:/box\n2:cpu,cpuacct:/box\n',
    '/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us': '100000\n',
    '/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us': '100000\n',
  };
  expect(cpusWith(files)).toBe(1);
});

test.runIf(process.platform === 'linux')('the C library is the one that is loaded, with or without /proc', () => {
  const libc = process.report.getReport().header.glibcVersionRuntime ? 'glibc' : 'musl';
  expect(currentPlatform()).toEqual({ os: 'linux', cpu: process.arch, libc, abi: process.versions.modules });
  expect(currentPlatform(() => undefined).libc).toBe(libc);
  expect(currentPlatform(() => '7f00-7f14 r--p 00000000 00:2f 71 /lib/ld-musl-aarch64.so.1\n').libc).toBe('musl');
});
