import { join } from 'node:path';
import { expect, test } from 'vitest';
import { projectOf, readLockfiles } from '../../src/platforms/lockfile.js';
import { makeTree } from '../fixture.js';

const entry = { version: '1.2.3-rc.1', integrity: 'sha512-a+/b==' };
const on = { os: ['linux'], cpu: ['x64'], libc: ['glibc'] };
const pnpm = (key) => `lockfileVersion: '9.0'

packages:

  ${key}:
    resolution: {integrity: sha512-a+/b==}
    cpu: [x64]
    os: [linux]
    libc: [glibc]

snapshots:

  ${key}:
    optional: true
`;
const yarn = '# yarn lockfile v1\n\n"@a/b@^1.0.0", "@a/b@^1.2.0":\n  version "1.2.3-rc.1"\n  integrity sha512-a+/b==\n';
const berry = '__metadata:\n  version: 8\n\n"@a/b@npm:^1.0.0":\n  version: 1.2.3-rc.1\n  checksum: 10c0/ab\n';

test.each([
  [
    'package-lock.json',
    JSON.stringify({ packages: { 'node_modules/c/node_modules/@a/b': { ...entry, ...on } } }),
    { on },
  ],
  ['npm-shrinkwrap.json', `\uFEFF${JSON.stringify({ dependencies: { '@a/b': entry } })}`, {}],
  ['pnpm-lock.yaml', pnpm("'@a/b@1.2.3-rc.1'"), { on }],
  ['pnpm-lock.yaml', pnpm('/@a/b@1.2.3-rc.1(c@1.0.0)').replaceAll('\n', '\r\n'), { on }],
  ['pnpm-lock.yaml', pnpm('/@a/b/1.2.3-rc.1'), { on }],
  ['yarn.lock', yarn, {}],
  ['yarn.lock', berry, { integrity: undefined }],
])('%s is read (%#)', (name, text, more) => {
  expect(readLockfiles(makeTree({ [name]: text }))).toEqual([{ name: '@a/b', ...entry, ...more }]);
});

test("a package's project is the nearest folder with a lockfile, outside node_modules", () => {
  const root = makeTree({ 'yarn.lock': '', 'apps/a/node_modules/b/package-lock.json': '{}' });
  expect(projectOf(join(root, 'apps/a/node_modules/b/node_modules/c'))).toBe(root);
});
