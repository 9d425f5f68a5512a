import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder, until } from '../cluster/rig.js';
import { CURRENT, RELEASED, startServers, workstation } from './rig.js';

test('servers that are upgraded in turn keep their tokens, jobs, logs, queues and caches', async () => {
  const servers = await startServers({ a: RELEASED, b: RELEASED });
  const { token } = servers;
  const [before, after] = [workstation(RELEASED, { servers }), workstation(CURRENT, { servers })];
  const stored = await before.output('run', 'store.ts', 'put', 'kept');
  const id = await before.output('run', '--detach', 'fail.ts', '3');
  const log = await before.visor('logs', '--follow', id);
  const jobs = await before.json('ps', '--all', '--json');
  expect(jobs.map(({ state }) => state).sort()).toEqual(['done', 'failed']);

  await servers.stop('a');
  await servers.start('a', CURRENT);
  expect(servers.token).toBe(token);
  // The released visor comes back by itself.
  await until(async () => (await after.json('nodes', '--json')).length === 2);
  await servers.stop('b');
  await servers.start('b', CURRENT);

  expect(await after.json('ps', '--all', '--json')).toMatchObject(jobs);
  expect(await after.visor('logs', id)).toEqual(log);
  expect(await after.output('run', 'store.ts', 'take', 'kept')).toBe(stored);
  expect(await after.json('run', 'roll-call.ts')).toEqual({ ran: ['a', 'b'], failed: [] });
});

test('a first server that goes back to the release keeps its tokens, queues and caches', async () => {
  const servers = await startServers({ a: CURRENT });
  const { token } = servers;
  const station = workstation(RELEASED, { servers });
  const stored = await station.output('run', 'store.ts', 'put', 'kept');
  await servers.stop('a');
  await servers.start('a', RELEASED);

  expect(servers.token).toBe(token);
  expect(await station.output('run', 'store.ts', 'take', 'kept')).toBe(stored);
});

test('the local store of the release opens whole', async () => {
  const home = temporaryFolder();
  const stored = await workstation(RELEASED, { home }).output('run', 'store.ts', 'put', 'kept');
  expect(await workstation(CURRENT, { home }).output('run', 'store.ts', 'take', 'kept')).toBe(stored);
});

test.each([
  { writer: RELEASED, reader: CURRENT, flags: [] },
  { writer: RELEASED, reader: CURRENT, flags: ['--file=note.txt'] },
  { writer: CURRENT, reader: RELEASED, flags: [] },
])('a $writer.name checkpoint is whole to the $reader.name runtime, with $flags', async ({ writer, reader, flags }) => {
  const file = join(temporaryFolder(), 'run.ckpt');
  const results = await workstation(writer).output('run', ...flags, 'resume.ts', file);
  // The release compares digests of programs even if another method has made them.
  const changed = `warn: The program has changed since it wrote results to ${file}. They are used; delete it to start again.\n`;
  const warning = reader === RELEASED && writer !== RELEASED ? changed : '';
  expect(await workstation(reader).visor('run', ...flags, 'resume.ts', file)).toEqual({
    code: 0,
    stdout: `${results}\n`,
    stderr: `${warning}info: Took 2,030 items of task "stamp" from the checkpoint ${file}.\n`,
  });
});
