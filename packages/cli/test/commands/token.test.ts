import { execFileSync } from 'node:child_process';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { openControlPlane, parseToken } from '@taskvisor/control';
import { expect, onTestFinished, test, vi } from 'vitest';
import { eventually, expectFailure, LOOPBACK, untilEnded, visorCommand } from '../visor-command.js';

// A test here starts a dozen processes in turn, and beside the fault tests it may get a tenth of a core.
vi.setConfig({ testTimeout: 180_000 });

const names = async (visor) => (await visor.nodes()).map(({ name }) => name);

async function rotate(visor, kind) {
  const { code, stdout, stderr } = await visor.run(['token', 'rotate', kind, '--json']);
  expect(code, stderr).toBe(0);
  return { ...JSON.parse(stdout), stderr };
}

test('the lines are printed again, and a token rotated while init is stopped is shut out at its start', async () => {
  const visor = visorCommand();
  expectFailure(await visor.run(['token']), 1, 'holds no cluster');
  const { token, nodeToken, stop } = await visor.init();
  expect((await visor.run(['token'])).stdout).toBe(`visor join ${nodeToken}\nvisor login ${token}\n`);
  await stop();
  expect(JSON.parse((await visor.run(['token', '--json'])).stdout)).toEqual({ token, nodeToken });

  // Root can give the state to another user, as a service has it.
  const owner = process.getuid() || 65534;
  execFileSync('chown', ['-R', `${owner}`, visor.home]);
  const next = await rotate(visor, 'operator');
  for (const file of ['server/identity.json', 'clusters/default.json']) {
    expect(statSync(join(visor.home, file))).toMatchObject({ uid: owner, mode: 0o100600 });
  }
  expect(next.stderr).toContain('From its next start');
  expect(await visor.init()).toMatchObject({ token: next.token, nodeToken });
  expectFailure(await visor.run(['nodes', '--cluster', token]), 1, 'refused the token');
});

test('nodes stay in through a new operator token, and come back with one line after a new node token', async () => {
  const [server, node] = [visorCommand(), visorCommand()];
  const old = await server.init('--name', 'a');
  const joined = await node.daemon(['join', old.nodeToken, ...LOOPBACK, '--name', 'b', '--region', 'eu']);
  const program = join(server.home, 'where.mjs');
  writeFileSync(
    program,
    `import { main, task } from 'taskvisor';
    const where = task('where', (_, { node }) => node.name);
    main(async (cluster) => console.log((await cluster.onEachNode(where, 0)).results.map((r) => r.value).sort().join()));`,
  );

  expect((await rotate(server, 'operator')).nodeToken).toBe(old.nodeToken);
  expectFailure(await node.run(['login', old.token]), 1, 'refused the token');
  expect(await server.run(['run', '--cluster', 'default', '--agents', '2', program])).toMatchObject({
    stdout: 'a,b\n',
  });

  const { nodeToken } = await rotate(server, 'node');
  await eventually(() => expect(joined.output.stderr).toContain('Run the "visor join" line'));
  await untilEnded([joined.pid]);
  expect((await joined.ended).code).toBe(1);
  expect(await names(server)).toEqual(['a']);
  expectFailure(await node.run(['join']), 1, 'refused the token');
  await node.daemon(['join', nodeToken]);
  expect(await server.nodes()).toMatchObject([{ name: 'a' }, { name: 'b', region: 'eu' }]);
});

test('a node that starts while NATS is down waits, can be stopped, and obeys a key made while it was away', async () => {
  const [server, node] = [visorCommand(), visorCommand()];
  const first = await server.init('--name', 'a');
  await (await node.daemon(['join', first.nodeToken, ...LOOPBACK, '--name', 'b'])).stop();
  const charter = () => readFileSync(join(node.home, 'nodes', 'b', 'charter.json'), 'utf8');
  const before = charter();
  await first.stop();
  await rotate(server, 'operator');

  async function startWaiting() {
    const started = node.start(['join']);
    await eventually(() => expect(started.output.stderr).toContain('Waiting for it.'));
    return started;
  }
  expect((await (await startWaiting()).stop()).code).toBe(0);
  await startWaiting();
  await server.init();
  await eventually(async () => expect(await names(server)).toEqual(['a', 'b']));
  expect((await server.run(['drain', 'b'])).code).toBe(0);
  expect(charter()).not.toBe(before);
});

test('a visor names the code of a detached job for as long as it runs', async () => {
  const visor = visorCommand();
  const { token } = await visor.init();
  const program = join(visor.home, 'wait.mjs');
  writeFileSync(
    program,
    `import { main } from 'taskvisor'; main(() => new Promise(() => setInterval(() => {}, 1000)));`,
  );
  const { stdout } = await visor.run(['run', '--cluster', 'default', '--detach', program]);
  const plane = await openControlPlane(parseToken(token));
  onTestFinished(plane.close);
  const inUse = async () => (await plane.members())[0].status.code;
  const [digest] = await inUse();
  expect(JSON.parse(await text(await plane.code.get(digest))).parts[0].digest).toMatch(/^[\da-f]{64}$/);
  await visor.run(['kill', stdout.trim()]);
  await eventually(async () => expect(await inUse()).toEqual([]));
});
