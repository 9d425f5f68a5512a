import { expect, test } from 'vitest';
import { expectFailure, LOOPBACK, visorCommand } from '../visor-command.js';

test('print gives a unit in which the text of flags stays text', async () => {
  const flags = ['--region', 'a "b" %h $HOME\\', '--label', 'k=;', '--nats-port', '0'];
  const { code, stdout } = await visorCommand().run(['service', 'print', 'init', ...flags]);
  expect(code).toBe(0);
  expect(stdout).toContain(' init --supervised "--region=a \\"b\\" %%h $$HOME\\\\" --nats-port=0 "--label=k=;"\n');
  expect(stdout.split('\n')).toEqual(expect.arrayContaining(['User=taskvisor', 'KillMode=mixed', 'ProtectHome=yes']));
});

test.each([
  [['--region', 'eu\nUser=root'], 'printable'],
  [['--nats-port', '1'], 'print init'],
])('print join %j is wrong use', async (flags, text) => {
  expectFailure(await visorCommand().run(['service', 'print', 'join', ...flags]), 2, text);
});

test('join takes its token from VISOR_TOKEN', async () => {
  const visor = visorCommand();
  const { nodeToken } = await visor.init('--name', 'one');
  await visor.daemon(['join', ...LOOPBACK, '--name', 'two'], { env: { VISOR_TOKEN: nodeToken } });
  expect((await visor.nodes()).map(({ name }) => name).sort()).toEqual(['one', 'two']);
});
