import { readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { setLogLevel } from '@taskvisor/base';
import { expect, onTestFinished, test, vi } from 'vitest';
import { publish, startRegistry } from '../../../testkit/src/registry.js';
import { packagesLacking } from '../../src/platforms/coverage.js';
import { NpmClient } from '../../src/platforms/npm-client.js';
import { Siblings } from '../../src/platforms/siblings.js';
import { makeTree } from '../fixture.js';

setLogLevel('warn');
const { signal } = new AbortController();
const MAC = { os: 'darwin', cpu: 'arm64', abi: '115' };
const LINUX = { os: 'linux', cpu: 'x64', libc: 'glibc', abi: '115' };
const ALPINE = { ...LINUX, libc: 'musl' };
const on = ({ os, cpu, libc }) => ({ os: [os], cpu: [cpu], libc: libc && [libc] });

const PUBLISHED = [
  publish({ name: 'pix-linux-x64', version: '1.0.0', ...on(LINUX), optionalDependencies: { 'lib-linux': '2.0.0' } }),
  publish({ name: 'pix-linux-x64', version: '1.1.0', ...on(LINUX) }),
  publish({ name: 'lib-linux', version: '2.0.0', ...on(LINUX) }),
  publish({ name: 'pix-linuxmusl-x64', version: '1.0.0', ...on(ALPINE) }),
  publish({ name: 'pix-penguin', version: '1.0.0', ...on(LINUX) }),
  publish({ name: 'pix-extras', version: '1.0.0' }),
];
const family = (spec) => ({ 'pix-darwin-arm64': spec, 'pix-linux-x64': spec, 'pix-linuxmusl-x64': spec });
const MAC_BUILD = { name: 'pix-darwin-arm64', version: '1.0.0', ...on(MAC) };
const lockOf = (entries) => ({
  'package-lock.json': JSON.stringify({
    packages: Object.fromEntries(
      entries.map(({ manifest, integrity }) => [`node_modules/${manifest.name}`, { ...manifest, integrity }]),
    ),
  }),
});

/** A project with the package `pix`, and an npm that takes its tarballs from `PUBLISHED`. */
function project({
  optional = family('1.0.0'),
  installed = [MAC_BUILD],
  files = {},
  master = MAC,
  at = 'node_modules',
}) {
  const root = makeTree({
    [`${at}/pix/package.json`]: JSON.stringify({ name: 'pix', optionalDependencies: optional }),
    ...Object.fromEntries(installed.map((one) => [`${at}/${one.name}/package.json`, JSON.stringify(one)])),
    ...files,
  });
  const asked = [];
  const npm = {
    async pack(spec, _, into) {
      asked.push(spec);
      const found = PUBLISHED.find(({ manifest }) => spec === `${manifest.name}@${manifest.version}`);
      if (found === undefined) throw new Error('it is not there');
      writeFileSync(join(into, 'a.tgz'), found.tarball);
    },
  };
  const shipped = ['pix', ...installed.map(({ name }) => name)].map((name) => join(root, at, name));
  const siblings = new Siblings(shipped, { platform: master, cacheDir: makeTree() }, npm);
  const supply = async (platform) => {
    const { packages, gaps } = await siblings.supply(platform, signal);
    const versionIn = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).version;
    const placed = packages.map(
      (one) => `${relative(join(shipped[0], 'node_modules'), one.at)}@${versionIn(one.folder)}`,
    );
    return {
      placed,
      gaps: gaps.map(({ text }) => text).join('\n'),
      failed: gaps.filter(({ failure }) => failure).length,
    };
  };
  return { supply, asked, siblings };
}

test.each(['node_modules', 'node_modules/.pnpm/pix@1.0.0/node_modules'])(
  'each platform gets its own siblings, and theirs, once (%s)',
  async (at) => {
    const { supply, asked } = project({ at });
    expect(await supply(LINUX)).toEqual({ placed: ['pix-linux-x64@1.0.0', 'lib-linux@2.0.0'], gaps: '', failed: 0 });
    expect((await supply(ALPINE)).placed).toEqual(['pix-linuxmusl-x64@1.0.0']);
    expect((await supply(LINUX)).placed).toHaveLength(2);
    expect(asked).toHaveLength(3);
  },
);

test.each([
  ["the master's own platform", {}, MAC],
  ['a project that left out what is optional', { installed: [], master: LINUX }, LINUX],
  [
    'a package for macOS alone',
    { optional: { fsevents: '~2.3.2' }, installed: [{ name: 'fsevents', os: ['darwin'] }] },
    LINUX,
  ],
  ['the same where it is not installed', { optional: { fsevents: '~2.3.2' }, installed: [], master: LINUX }, ALPINE],
])('%s needs no npm, and no lockfile', async (_, options, platform) => {
  const { supply, asked, siblings } = project({ ...options, files: { 'package-lock.json': 'not read' } });
  expect(await supply(platform)).toEqual({ placed: [], gaps: '', failed: 0 });
  expect(asked).toEqual([]);
  expect(packagesLacking(siblings.survey, platform)).toEqual([]);
});

test('a range means the version in the lockfile, or else that of the installed sibling', async () => {
  const optional = family('^1.0.0');
  expect((await project({ optional }).supply(LINUX)).placed).toContain('pix-linux-x64@1.0.0');
  expect((await project({ optional, files: lockOf([PUBLISHED[1]]) }).supply(LINUX)).placed).toEqual([
    'pix-linux-x64@1.1.0',
  ]);
  expect((await project({ optional, installed: [] }).supply(LINUX)).gaps).toContain('no lockfile says which version');
});

test('the sibling of another version, which Node would find, does not count', async () => {
  const { supply } = project({ installed: [MAC_BUILD, PUBLISHED[1].manifest] });
  expect((await supply(LINUX)).placed).toContain('pix-linux-x64@1.0.0');
});

test('where a name says nothing, the lockfile or the package itself decides', async () => {
  const optional = { 'pix-darwin-arm64': '1.0.0', 'pix-penguin': '1.0.0', 'pix-extras': '1.0.0' };
  expect((await project({ optional }).supply(LINUX)).placed).toEqual(['pix-penguin@1.0.0']);
  const { supply, asked } = project({ optional, files: lockOf(PUBLISHED) });
  expect((await supply(LINUX)).placed).toEqual(['pix-penguin@1.0.0']);
  expect(asked).toEqual(['pix-penguin@1.0.0']);
});

test.each([
  [lockOf([{ ...PUBLISHED[0], integrity: PUBLISHED[1].integrity }]), "does not have the lockfile's checksum"],
  [{ 'package-lock.json': '<<<<<<< HEAD' }, 'package-lock.json cannot be read'],
  [{ 'yarn.lock': '', '.yarnrc.yml': 'npmRegistryServer: http://127.0.0.1:9' }, 'npm needs it in .npmrc'],
])('what cannot be trusted is not shipped (%#)', async (files, reason) => {
  const gaps = expect.stringContaining(reason);
  expect(await project({ files }).supply(LINUX)).toEqual({ placed: [], gaps, failed: 1 });
});

test('a platform for which there is no build is a gap, but no failure', async () => {
  const gaps = expect.stringContaining('pix has no build for linux-s390x-glibc');
  expect(await project({}).supply({ ...LINUX, cpu: 's390x' })).toEqual({ placed: [], gaps, failed: 0 });
});

test('npm is not left to wait for a registry that says nothing', async () => {
  const registry = await startRegistry([], { silent: true });
  onTestFinished(() => registry.close());
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv('npm_config_registry', registry.url);
  vi.stubEnv('npm_config_cache', makeTree());
  await expect(new NpmClient(1000).pack('pix@1.0.0', makeTree(), makeTree(), signal)).rejects.toThrow(
    'npm got no answer from the registry within 1 s',
  );
});
