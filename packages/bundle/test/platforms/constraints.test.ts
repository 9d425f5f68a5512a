import { expect, test } from 'vitest';
import { constraintsInName, fits } from '../../src/platforms/constraints.js';
import { parseSpec } from '../../src/platforms/specs.js';

const linux = { os: 'linux', cpu: 'x64', libc: 'glibc', abi: '115' };

test.each([
  ['@img/sharp-linux-x64', true],
  ['@img/sharp-linuxmusl-x64', false],
  ['@img/sharp-wasm32', false],
  ['@rollup/rollup-linux-x64-gnu', true],
  ['@rollup/rollup-linux-x64-musl', false],
  ['@rollup/rollup-linux-arm-gnueabihf', false],
  ['@parcel/watcher-linux-x64-glibc', true],
  ['turbo-linux-64', true],
  ['turbo-linux-arm64', false],
  ['turbo-windows-64', false],
  ['tool-x86_64-unknown-linux-gnu', true],
  ['tool-aarch64-linux-android', false],
  ['@darwin/tool-linux-amd64', true],
])('by its name, %s may be for Linux on x64: %s', (name, expected) => {
  expect(fits(constraintsInName(name), linux)).toBe(expected);
});

test('a field may be one word, a list, or a list of exceptions', () => {
  const verdicts = ['linux', ['darwin', 'linux'], ['!win32'], [], ['any'], ['!linux'], 'darwin', ['darwin', '!win32']];
  expect(verdicts.map((os) => fits({ os }, linux))).toEqual([true, true, true, true, true, false, false, false]);
});

test('only a name and a version in a registry reach npm or a path', () => {
  expect(parseSpec('a', 'npm:@b/c@1.0.0-linux-x64')).toEqual({ name: '@b/c', version: '1.0.0-linux-x64' });
  expect(parseSpec('@a/b', '^1.0.0')).toEqual({ name: '@a/b', version: undefined });
  for (const spec of ['file:../a', 'user/repository', 'npm:--help@1.0.0', 7])
    expect(parseSpec('a', spec)).toBeUndefined();
  for (const name of ['../a', '--help', '@a/..']) expect(parseSpec(name, '1.0.0')).toBeUndefined();
});
