import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  eventually,
  expectFailure,
  LOOPBACK,
  occupyPort,
  processes,
  untilEnded,
  visorCommand,
} from '../visor-command.js';

const INIT = ['init', ...LOOPBACK, '--nats-port', '0'];
const childrenOf = ({ pid }) => processes().filter(({ parent }) => parent === pid);

test('init prints the next two commands, keeps secrets to itself, and ends in order', async () => {
  const visor = visorCommand();
  const server = await visor.daemon(INIT);
  await eventually(() =>
    expect(server.output.stdout).toMatch(/^visor join visor_node_\S+\nvisor login visor_op\S+\n$/),
  );
  const children = childrenOf(server).map(({ pid }) => pid);
  expect(children).toHaveLength(2);

  const { code, stderr } = await server.stop('SIGINT');
  expect(code).toBe(0);
  expect(stderr).not.toMatch(/visor_(node|operator)/);
  expect(processes().filter(({ pid }) => children.includes(pid))).toEqual([]);
  const secrets = readdirSync(visor.home, { recursive: true })
    .map((path) => join(visor.home, path))
    .filter(
      (path) => statSync(path).isFile() && /PRIVATE KEY|password|visor_operator/.test(readFileSync(path, 'utf8')),
    );
  expect(new Set(secrets.map((path) => statSync(path).mode & 0o777))).toEqual(new Set([0o600]));
});

test('after SIGKILL no NATS is left, a plain init is the same cluster, and its nodes come back', async () => {
  const visor = visorCommand();
  const first = await visor.init('--name', 'a', '--region', 'eu', '--label', 'url=x=y', '--cpus', '5');
  await visor.daemon(['join', first.nodeToken, ...LOOPBACK, '--name', 'b']);
  const nodes = await visor.nodes();
  expect(nodes).toMatchObject([{ name: 'a', region: 'eu', labels: { url: 'x=y' }, cpus: 5 }, { name: 'b' }]);
  expectFailure(await visor.run(INIT), 1, 'already runs');

  const children = childrenOf(first).map(({ pid }) => pid);
  await first.stop('SIGKILL');
  const second = await visor.daemon(['init', '--json']);
  await untilEnded(children);
  expect(second.output.stdout).toBe(first.output.stdout);
  await eventually(async () => expect(await visor.nodes()).toEqual(nodes));
});

test.each(['--port', '--nats-port'])('a port in use names %s, and is not remembered', async (flag) => {
  const visor = visorCommand();
  const port = await occupyPort();
  const result = await visor.run([...INIT, flag, port]);
  expectFailure(result, 1, `Port ${port} is in use on 127.0.0.1. Choose another with ${flag}.`);
  await visor.init();
});

test('a bad --sync, or a bad limit in the environment, is explained', async () => {
  const visor = visorCommand();
  expectFailure(await visor.run([...INIT, '--sync=never']), 2, 'always, periodic');
  expectFailure(await visor.run(['init', '--nats=nats://127.0.0.1:1', '--sync=always']), 2, 'Set sync_interval');
  for (const name of ['VISOR_NATS_TIMEOUT_MS', 'VISOR_DISK_RESERVE_MB']) {
    expectFailure(await visor.run(INIT, { env: { [name]: '1e' } }), 2, `${name} must be a whole number`);
  }
});

test('a nats-server that is missing, or is something else, is explained', async () => {
  const visor = visorCommand();
  for (const args of [INIT, ['dev']]) {
    const runWith = (program) => visor.run(args, { env: { VISOR_NATS_SERVER: program } });
    expectFailure(await runWith(join(visor.home, 'none')), 1, 'apt install nats-server');
    expectFailure(await runWith(process.execPath), 1, 'It must be nats-server 2.9 or later');
  }
});

test('a VISOR_HOME that cannot be written is explained', async () => {
  expectFailure(await visorCommand().run(INIT, { env: { VISOR_HOME: process.execPath } }), 1, 'Set VISOR_HOME');
});
