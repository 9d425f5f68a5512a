import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startDevCluster } from '../../../testkit/src/dev-cluster.js';
import { snapshotFolder } from '../../../testkit/src/folder-snapshot.js';
import { startRegistry } from '../../../testkit/src/registry.js';
import { oneTask } from '../cluster/programs.js';
import { CLI, temporaryFolder } from '../cluster/rig.js';
import { attempt, succeed } from '../install/checkout.js';
import { installerSettings, NPM_INSTALL, PNPM_INSTALL } from './projects.js';

// These tests need a machine that is no such Mac.
const FOR_A_MAC = ['--os=darwin', '--cpu=arm64'];
const PROGRAM = oneTask(`
  const { default: sharp } = await import('sharp');
  const png = await sharp({ create: { width: 8, height: 8, channels: 3, background: 'teal' } }).png().toBuffer();
  return [...(await sharp(png).resize(2, 1).raw().toBuffer())];`);
const TWO_TEAL_PIXELS = '[0,128,128,0,128,128]';

let cluster;
beforeAll(async () => {
  cluster = await startDevCluster({ nodes: 2, cpus: 1 });
});
afterAll(() => cluster.stop());

async function macProject(install) {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true, dependencies: { sharp: '0.35.6' } }));
  writeFileSync(join(folder, 'program.ts'), PROGRAM);
  await succeed(folder, [...install, ...FOR_A_MAC], await installerSettings());
  const VISOR_HOME = temporaryFolder();
  const visor = (args, env = {}) =>
    attempt(folder, [process.execPath, CLI, ...args], { VISOR_HOME, VISOR_CLUSTER: cluster.token, ...env });
  return { folder, visor };
}

async function withoutRegistry() {
  const registry = await startRegistry([], { silent: true });
  onTestFinished(() => registry.close());
  return { npm_config_registry: registry.url, npm_config_cache: temporaryFolder(), npm_config_noproxy: '127.0.0.1' };
}

test.each([
  ['npm', NPM_INSTALL, 'node_modules/@img'],
  ['pnpm', PNPM_INSTALL, 'node_modules/.pnpm'],
])(
  'sharp, as %s installs it for a Mac, runs on the nodes, and the project stays as it was',
  async (_, install, store) => {
    const { folder, visor } = await macProject(install);
    const installed = readdirSync(join(folder, store)).join();
    expect(installed).toContain('sharp-darwin-arm64');
    expect(installed).not.toContain('linux');
    const before = snapshotFolder(folder);

    const first = await visor(['run', 'program.ts']);
    expect(first.stdout.trim(), first.stderr).toBe(TWO_TEAL_PIXELS);

    const offline = await withoutRegistry();
    expect(await visor(['run', 'program.ts'], offline)).toEqual({ ok: true, stdout: first.stdout, stderr: '' });
    const job = (await visor(['run', '--detach', 'program.ts'], offline)).stdout.trim();
    expect((await visor(['logs', '--follow', job])).stdout).toBe(first.stdout);
    expect(snapshotFolder(folder)).toEqual(before);
  },
);

test('with a registry that never answers and nothing cached, the error comes within 15 s and says what to do', async () => {
  const { visor } = await macProject(NPM_INSTALL);
  const offline = await withoutRegistry();
  const startMs = performance.now();
  const { ok, stderr } = await visor(['run', 'program.ts'], offline);
  expect(performance.now() - startMs).toBeLessThan(15_000);
  expect(ok).toBe(false);
  expect(stderr).toMatch(
    /^error: .*lacks a part of this package.*no answer from the registry.*Run again once "npm pack/ms,
  );
});
