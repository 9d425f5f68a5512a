import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expectFailure, visorCommand } from './visor-command.js';

const PROGRAM = `
import { main } from 'taskvisor';
main(async (cluster) => {
  const queue = cluster.queue('mail');
  for (const value of ['bad', { to: '\\x1b[2J', size: 7n }, new Map([[1, 2]])]) await queue.send(value);
  await queue.send(4, { id: 'fourth' });
  for (let attempt = 0; attempt < 5; attempt++) await (await queue.accept()).retry('no such box');
});`;

test.each(['the local store', 'the cluster'])('queue ls, peek and purge on %s', async (place) => {
  const { home, run, init } = visorCommand();
  const isLocal = place === 'the local store';
  if (!isLocal) await run(['login', (await init()).token]);
  const json = async (...args) => JSON.parse((await run(['queue', ...args, '--json'])).stdout);
  writeFileSync(join(home, 'send.mjs'), PROGRAM);
  const sending = await run(['run', ...(isLocal ? [] : ['--cluster', 'default']), join(home, 'send.mjs')]);
  expect(sending).toMatchObject({ code: 0 });

  expect((await run(['queue', 'ls'])).stdout).toBe('QUEUE  WAITING  LEASED  DEAD\nmail   3        0       1\n');
  expect(await json('ls', '--local')).toEqual(isLocal ? [{ name: 'mail', waiting: 3, leased: 0, dead: 1 }] : []);
  expect((await run(['queue', 'peek', 'mail', '-n', '1'])).stdout).toBe(
    "ID  VALUE\n-   { to: '\\x1B[2J', size: 7n }\n",
  );
  expect(await json('peek', 'mail')).toEqual([
    { id: null, value: { to: '\x1b[2J', size: '7n' } },
    { id: null, value: 'Map(1) { 1 => 2 }' },
    { id: 'fourth', value: 4 },
  ]);
  expect(await json('peek', 'mail', '--dead')).toMatchObject([{ value: 'bad', attempts: 5, reason: 'no such box' }]);
  expect((await run(['queue', 'purge', 'mail'])).stderr).toContain(`Removed 4 items from queue "mail" in ${place}.`);
  expect(await json('ls')).toEqual([]);
});

test('a cluster that is named is never replaced by the local store', async () => {
  const { run } = visorCommand();
  expect(await run(['queue', 'purge', 'mail', '--cluster', 'prod'])).toMatchObject({
    stderr: expect.stringContaining('No cluster is saved as "prod"'),
  });
  expectFailure(await run(['queue', 'ls', '--local', '--cluster', 'prod']), 2, 'cannot be used with');
  expectFailure(await run(['queue', 'peek', '']), 2, '1 to 200 bytes');
});
