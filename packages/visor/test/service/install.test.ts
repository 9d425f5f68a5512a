import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { readReport, readSecrets } from '../../src/service/handover.js';
import { installService } from '../../src/service/install.js';
import { serviceHome } from '../../src/service/layout.js';
import { serviceStatus } from '../../src/service/status.js';
import { uninstallService } from '../../src/service/uninstall.js';
import { fakeMachine, temporaryFolder } from './fake-machine.js';

const PACKAGE_FOLDER = fileURLToPath(new URL('../../../..', import.meta.url));
const LOOPBACK = { bind: '127.0.0.1', port: 0 };

const install = (machine, role, options = {}, more = {}) =>
  installService({ role, options, packageFolder: PACKAGE_FOLDER, log() {}, ...more }, machine);

test('two servers are installed, upgraded and removed', { timeout: 180_000 }, async () => {
  const [first, second] = [fakeMachine(), fakeMachine()];
  const region = 'a "b" %h $HOME \\n';
  const { tokens, lines } = await install(first, 'init', { ...LOOPBACK, natsPort: 0, name: 'one', region });
  expect(lines[1]).toContain(`in region ${region},`);
  expect(serviceHome(first.layout)).toBe(first.layout.stateFolder);
  expect(await serviceStatus(first)).toMatchObject({ state: 'running', role: 'init', startsAtBoot: true });
  await expect(install(first, 'join')).rejects.toMatchObject({ code: 'SERVICE_EXISTS' });

  const upgraded = await install(first, 'init', { cpus: 7 });
  expect(upgraded.tokens).toEqual(tokens);
  expect(upgraded.lines[1]).toContain(`in region ${region}, with 7 CPUs`);
  expect(readdirSync(first.layout.programFolder)).toEqual(['current']);

  const tokenFile = join(temporaryFolder(), 'token');
  writeFileSync(tokenFile, `${tokens.nodeToken}\r\n`);
  await install(second, 'join', { ...LOOPBACK, name: 'two' }, { token: tokenFile });
  expect(existsSync(second.layout.secretsFolder)).toBe(false);
  for (const { layout, system } of [first, second]) {
    expect([readFileSync(layout.unitFile), system.journal, system.child.spawnargs].join()).not.toMatch(/visor_[no]/);
  }

  expect(await uninstallService(false, second)).toContain('Its state stays');
  expect(second.system).toMatchObject({ child: undefined, isEnabled: false, hasUser: true });
  await expect(serviceStatus(second)).rejects.toMatchObject({ code: 'NO_SERVICE' });
  expect((await install(second, 'join')).lines[0]).toContain('Node two is ready');

  const unit = readFileSync(second.layout.unitFile, 'utf8');
  await expect(install(second, 'join', { name: 'one', ...LOOPBACK })).rejects.toThrow('has not joined before');
  expect(readFileSync(second.layout.unitFile, 'utf8')).toBe(unit);
  await expect.poll(async () => (await serviceStatus(second)).state, { timeout: 60_000 }).toBe('running');

  await uninstallService(true, second);
  expect(Object.values(second.layout).filter(existsSync)).toEqual([]);
  expect(second.system.hasUser).toBe(false);
});

test('a service that crashes shows its log and is taken out; its secrets were in closed files', async () => {
  const machine = fakeMachine();
  const packageFolder = temporaryFolder();
  mkdirSync(join(packageFolder, 'dist'));
  writeFileSync(join(packageFolder, 'package.json'), '{}');
  writeFileSync(join(packageFolder, 'creds'), 'seed');
  writeFileSync(
    join(packageFolder, 'dist/cli.cjs'),
    `const fs = require('fs');
    const { nats, creds } = require(process.env.CONFIGURATION_DIRECTORY + '/secrets.json');
    const mode = (fs.statSync(creds).mode & 0o777).toString(8);
    console.error(nats, fs.readFileSync(creds, 'utf8'), mode, process.argv.slice(2).join(' ') + '.');`,
  );
  const request = { packageFolder, nats: 'nats://a:b@127.0.0.1:1', creds: join(packageFolder, 'creds') };
  await expect(install(machine, 'init', {}, request)).rejects.toThrow(
    'Its log:\nnats://a:b@127.0.0.1:1 seed 640 init --supervised.',
  );
  expect(serviceHome(machine.layout)).toBeUndefined();
  expect(machine.system.isEnabled).toBe(false);
  expect(existsSync(machine.layout.secretsFolder)).toBe(false);
});

test.each([
  [{ platform: 'darwin', hasSystemd: false }, {}, 'launchd'],
  [{ platform: 'win32', hasSystemd: false }, {}, 'Task Scheduler'],
  [{ hasSystemd: false }, {}, 'systemd does not run'],
  [{ isRoot: false }, {}, 'with sudo'],
  [{}, { token: 'no-such-file' }, 'neither a token nor a file'],
  [{}, { creds: 'no-such-file' }, '--creds cannot be read'],
])('%j with %j is refused before anything changes', async (facts, request, text) => {
  const machine = { ...fakeMachine(), ...facts };
  await expect(install(machine, 'join', {}, request)).rejects.toThrow(text);
  expect(readdirSync(dirname(dirname(machine.layout.programFolder)))).toEqual([]);
});

test('stored files of version 1 open, and a newer version is refused', () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'secrets.json'), '{ "nats": "nats://127.0.0.1", "version": 1 }');
  writeFileSync(join(folder, 'report.json'), '{ "kind": "failed", "message": "No.", "version": 1 }');
  expect(readSecrets(folder)).toEqual({ nats: 'nats://127.0.0.1' });
  expect(readReport(folder)).toMatchObject({ kind: 'failed', message: 'No.' });
  writeFileSync(join(folder, 'secrets.json'), '{ "version": 2 }');
  expect(() => readSecrets(folder)).toThrow('has version 2');
});
