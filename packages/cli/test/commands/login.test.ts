import { expect, test } from 'vitest';
import { expectFailure, visorCommand } from '../visor-command.js';

test('login saves a token that works, and nodes takes the flag, then the variable, then the default', async () => {
  const [one, two] = await Promise.all(['one', 'two'].map((name) => visorCommand().init('--name', name)));
  const visor = visorCommand();
  expect(await visor.run(['login', one.token])).toMatchObject({ code: 0, stdout: '' });
  await visor.run(['login', two.token, '--name', 'prod']);

  const env = { VISOR_CLUSTER: 'prod' };
  expect((await visor.run(['nodes'])).stdout).toMatch(/^NAME +STATE +REGION.*\none /);
  expect((await visor.run(['nodes'], { env })).stdout).toMatch(/^two /m);
  expect((await visor.run(['nodes', '--cluster', one.token], { env })).stdout).toMatch(/^one /m);
  expect(JSON.parse((await visor.run(['clusters', '--json'], { env })).stdout)).toEqual([
    { name: 'default', servers: [expect.stringMatching(/^127\.0\.0\.1:\d+$/)], default: false },
    { name: 'prod', servers: [expect.stringMatching(/^127\.0\.0\.1:\d+$/)], default: true },
  ]);
  expectFailure(await visor.run(['nodes', '--cluster', 'test']), 1, 'Saved clusters: default, prod.');
});

test('login saves nothing when the token does not work', async () => {
  const old = await visorCommand().init();
  const visor = visorCommand();
  expectFailure(await visor.run(['login', old.nodeToken]), 1, 'needs the operator token');
  const { stderr } = await old.stop();
  expectFailure(await visor.run(['login', old.token]), 1, 'connection refused');

  await visorCommand().init('--nats-port', /NATS is ready at .*:(\d+)/.exec(stderr)[1]);
  expectFailure(await visor.run(['login', old.token]), 1, 'is not the cluster of this token');
  expectFailure(await visor.run(['nodes']), 1, 'Save one with "visor login');
});
