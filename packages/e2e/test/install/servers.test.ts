import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { networkFor } from '../cluster/hosts.js';
import { temporaryFolder, watch } from '../cluster/rig.js';
import { attempt, checkout, copyWorkingTree, packTarball, succeed, writeFiles } from './checkout.js';

const UID = 990;
// In the network's namespaces a command is root. A user namespace inside them leaves it a plain uid and no capability.
const UNPRIVILEGED = ['unshare', '--user', `--map-user=${UID}`, `--map-group=${UID}`];

const PROGRAM = `
import { readFileSync } from 'node:fs';
import { agent, main, range, task } from 'taskvisor';

const square = task('square', (n: number) => n * n);
const whoAmI = task('whoAmI', () => {
  const status = readFileSync('/proc/self/status', 'utf8');
  const capabilities = [...status.matchAll(/^Cap(?:Inh|Prm|Eff|Amb):\\s+(\\w+)$/gm)].map(([, bits]) => parseInt(bits, 16));
  return { uid: process.getuid(), euid: process.geteuid(), capabilities };
});
const rollCall = agent('rollCall', (self) => self.allGather(self.node.name));

main(async (cluster) => {
  const sum = (await cluster.map(range(1000), square)).reduce((a, b) => a + b);
  const users = (await cluster.onEachNode(whoAmI)).results.map(({ node, value }) => [node, value]);
  const ends = await (await cluster.spawn(rollCall, { agents: { perNode: 1 } })).done();
  const heard = ends.map((end) => (end.ok ? end.value.sort().join() : end.error.message));
  console.log(JSON.stringify({ sum, users: Object.fromEntries(users), heard }));
});`;

const firewall = (ports) => `
  add table inet wall
  add chain inet wall in { type filter hook input priority 0; policy drop; }
  add rule inet wall in ct state established,related accept
  add rule inet wall in iif lo accept
  ${ports.map((port) => `add rule inet wall in tcp dport ${port} accept`).join('\n')}
  add counter inet wall refused
  add rule inet wall in meta l4proto { tcp, udp } counter name refused reject`;

test('from the tarball through init, join and login to a finished job, with only the documented ports open', async (context) => {
  const network = await networkFor(context);
  const folder = writeFiles(temporaryFolder(), { 'work/program.ts': PROGRAM });
  const prefix = join(folder, 'prefix');
  copyWorkingTree(join(folder, 'source'));
  const tarball = await packTarball(join(folder, 'source'));
  await succeed(folder, ['tar', '-xzf', tarball, 'package/deploy/install.sh']);
  const settings = { PREFIX: prefix, npm_config_prefer_offline: 'true' };
  await succeed(folder, ['sh', 'package/deploy/install.sh', tarball], settings);

  // No host can see the checkout, so only what was installed can run.
  const hidden = [checkout, join(folder, 'source')];
  const machine = async (name, ports) => {
    const host = await network.addHost({ hidden });
    await host.run(['nft', firewall(ports)]);
    const env = {
      HOME: join(folder, name),
      PATH: `${prefix}/bin:${dirname(process.execPath)}:${process.env.PATH}:/usr/sbin:/sbin`,
    };
    const options = { cwd: join(folder, 'work'), env };
    return {
      ...host,
      start: (...args) => watch(host.spawn([...UNPRIVILEGED, 'visor', ...args], options)),
      visor: (...args) => host.run([...UNPRIVILEGED, 'visor', ...args], options),
      refused: async () => Number(/packets (\d+)/.exec(await host.run(['nft', 'list counter inet wall refused']))[1]),
    };
  };
  const first = await machine('first', [7420, 7421]);
  const others = { second: await machine('second', [7421]), third: await machine('third', [7421]) };
  const workstation = await machine('workstation', []);

  const init = first.start('init', '--name=first', '--cpus=1');
  await init.until(() => /^visor login \S+\n/m.test(init.stdout));
  const [joinLine, loginLine] = init.stdout.match(/^visor .*/gm).map((line) => line.split(' ').slice(1));
  const joins = Object.entries(others).map(([name, host]) => host.start(...joinLine, `--name=${name}`, '--cpus=1'));
  await workstation.visor(...loginLine);
  await joins[0].until(async () => JSON.parse(await workstation.visor('nodes', '--json')).length === 3);

  const user = { uid: UID, euid: UID, capabilities: [0, 0, 0, 0] };
  expect(JSON.parse(await workstation.visor('run', '--cluster=default', 'program.ts'))).toEqual({
    sum: 332_833_500,
    users: { first: user, second: user, third: user },
    heard: Array(3).fill('first,second,third'),
  });
  const { links } = JSON.parse(await workstation.visor('check', '--json'));
  expect(links.map(({ state }) => state)).toEqual(Array(9).fill('direct'));

  // The firewall does refuse another port, and the cluster never asked it for one.
  const knock = `require('net').connect(7420, '${others.second.address}').on('error', () => {})`;
  await workstation.run([process.execPath, '-e', knock]);
  expect(await others.second.refused()).toBeGreaterThan(0);
  expect(await Promise.all([first, others.third, workstation].map((host) => host.refused()))).toEqual([0, 0, 0]);
}, 600_000);

test.each([
  [[], 'Usage:'],
  [['missing.tgz'], 'SOURCE is no file'],
  [['other.tgz', 'run'], 'init, join or nothing'],
  [['other.tgz'], 'no Taskvisor package'],
])('install.sh refuses %j', async (args, text) => {
  const folder = writeFiles(temporaryFolder(), { 'other.tgz': 'not an archive' });
  const outcome = await attempt(folder, ['sh', join(checkout, 'deploy/install.sh'), ...args], { PREFIX: folder });
  expect(outcome).toMatchObject({ ok: false, stdout: '', stderr: expect.stringContaining(text) });
});
