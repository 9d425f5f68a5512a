import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expectFailure, LOOPBACK, processes, visorCommand } from '../visor-command.js';

test('a node joins from a token file, and joins again with no arguments at all', async () => {
  const [server, node] = [visorCommand(), visorCommand()];
  const { nodeToken } = await server.init('--name', 'a');
  const file = join(node.home, 'token');
  writeFileSync(file, `${nodeToken}\n`);
  const flags = ['--name', 'b', '--region', 'São Paulo', '--label', 'gpu=yes', '--advertise', '127.0.0.2:9'];
  const first = await node.daemon(['join', file, ...LOOPBACK, ...flags]);
  expect((await first.stop()).code).toBe(0);
  expect(await server.nodes()).toHaveLength(1);

  await node.daemon(['join']);
  expect((await server.run(['nodes'])).stdout).toMatch(/^b +ready +São Paulo .* 127\.0\.0\.2:9 .* gpu=yes$/m);
});

test('a name in use is refused, from the same VISOR_HOME and from another', async () => {
  const visor = visorCommand();
  const args = ['join', (await visor.init()).nodeToken, ...LOOPBACK];
  expectFailure(await visor.run(args), 1, 'give it its own --name and --port');
  expectFailure(await visorCommand().run(args), 1, 'already has a running node named');
});

test('a frozen node is not listed, can be replaced, and stands down when it wakes', async () => {
  const visor = visorCommand();
  const args = ['join', (await visor.init('--name', 'a')).nodeToken, ...LOOPBACK, '--name', 'b'];
  const frozen = await visor.daemon(args);
  process.kill(frozen.pid, 'SIGSTOP');
  expect(await visor.nodes()).toMatchObject([{ name: 'a' }]);

  await visorCommand().daemon([...args, '--region', 'new']);
  process.kill(frozen.pid, 'SIGCONT');
  expect(await frozen.ended).toMatchObject({ code: 1, stderr: expect.stringContaining('running node named "b"') });
  expect(await visor.nodes()).toMatchObject([{ name: 'a' }, { name: 'b', region: 'new' }]);
});

test('a visor pinned to one CPU offers one, and its token is not in the process list', async () => {
  const visor = visorCommand();
  const { nodeToken } = await visor.init('--name', 'a');
  const [, cpu] = /Cpus_allowed_list:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'));
  const node = await visor.daemon(['join', nodeToken, ...LOOPBACK, '--name', 'b'], { prefix: ['taskset', '-c', cpu] });
  expect((await visor.nodes())[1]).toMatchObject({ name: 'b', cpus: 1 });
  expect(processes().find(({ pid }) => pid === node.pid).args).toBe('visor join');
});

test('a bad token and an unreachable cluster each get one message', async () => {
  const server = await visorCommand().init();
  const joinWith = (token) => visorCommand().run(['join', token, ...LOOPBACK]);
  expectFailure(await joinWith('nonsense'), 1, 'neither a token nor a file');
  expectFailure(await joinWith(server.nodeToken.slice(0, -3)), 1, 'cut short');
  expectFailure(await joinWith(server.token), 1, 'Join with the node token');
  await server.stop();
  expectFailure(await joinWith(server.nodeToken), 1, 'Cannot reach the cluster at 127.0.0.1:');
});
