import { chmodSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { isRunning, until } from '../cluster/rig.js';
import { tourOn } from './programs.js';
import { CURRENT, RELEASED, shareServers, startServers, workstation } from './rig.js';

const STAMP = `
  import { statSync } from 'node:fs';
  import { main, range, task } from 'taskvisor';
  const { mode, mtime } = statSync('note.txt');
  const seen = mode.toString(8) + ' ' + mtime / 1000;
  const look = task('look', () => seen);
  main(async (cluster) => console.log(...new Set([seen, ...(await cluster.map(range(20), look))])));`;

const other = (version) => (version === CURRENT ? RELEASED : CURRENT);

describe.each([
  { master: RELEASED, visors: CURRENT },
  { master: CURRENT, visors: RELEASED },
])('a $master.name master on $visors.name servers', ({ master, visors }) => {
  const servers = shareServers({ a: visors, b: visors });
  const at = (command, runtime) => workstation(command, { runtime, servers: servers() });

  test('runs loops, a group and a service, and both commands show the nodes and the job', async () => {
    expect(await at(master).json('run', '--file=note.txt', 'tour.ts')).toEqual(tourOn(2));
    for (const { json, output } of [at(RELEASED), at(CURRENT)]) {
      expect(await json('nodes', '--json')).toMatchObject([{ name: 'a' }, { name: 'b' }]);
      const [job] = await json('ps', '--all', '--json');
      expect(job).toMatchObject({ program: 'tour.ts', state: 'done', exitCode: 0, failed: 1 });
      expect(await json('logs', job.id)).toEqual(tourOn(2));
      expect(await output('ps', '--all')).toMatch(/tour\.ts +done/);
    }
  });

  if (master === CURRENT) {
    test('sends --dotenv, and says that the visors are too old for NODE_OPTIONS and a deep stack', async () => {
      const files = {
        '.env': 'WORD=hello\nNODE_OPTIONS=--no-deprecation',
        'deep.ts': `import { main, task } from 'taskvisor';
          const depth = (n) => (n === 0 ? 0 : 1 + depth(n - 1));
          const deep = task('deep', () => console.log(process.env.WORD) ?? depth(25_000));
          main((cluster) => cluster.run(deep));`,
      };
      const { visor } = workstation(master, { servers: servers(), files });
      const { stdout, stderr } = await visor('run', '--dotenv=.env', 'deep.ts');
      expect(stdout).toBe('hello\n');
      expect(stderr.match(/^warn: The visor of node . .* sets NODE_OPTIONS only after/gm)).toHaveLength(1);
      expect(stderr).toContain('smaller stack than a thread. Upgrade Taskvisor');
    });
  }

  test('is detached by the other command, and both show how it ended', async () => {
    const id = await at(other(master), master).output('run', '--detach', '--where=name=b', 'fail.ts', '3');
    for (const { output, job } of [at(RELEASED), at(CURRENT)]) {
      expect(await output('logs', '--follow', id)).toBe('item 0\nitem 1');
      expect(await job(id)).toMatchObject({ state: 'failed', exitCode: 3, master: 'b', done: 2, failed: 2 });
    }
  });

  test.each([
    { command: RELEASED, how: 'attached' },
    { command: CURRENT, how: 'attached' },
    { command: RELEASED, how: 'detached' },
    { command: CURRENT, how: 'detached' },
  ])('is killed by the $command.name command when $how', async ({ command, how }) => {
    const { start, json, output } = at(command);
    const run = at(master).start('run', ...(how === 'detached' ? ['--detach'] : []), 'forever.ts');
    const { id } = await run.until(async () => (await json('ps', '--json')).find(({ state }) => state === 'running'));
    const follower = start('logs', '--follow', id);
    const [, pid] = await follower.until(() => /^pid (\d+)\n/.exec(follower.stdout));

    await output('kill', id);
    expect([await run.ended, await follower.ended]).toEqual([how === 'detached' ? 0 : 143, 0]);
    await until(() => !isRunning(Number(pid)));
    for (const { job } of [at(RELEASED), at(CURRENT)]) await until(async () => (await job(id)).state === 'killed');
  });

  test('shares a queue and a cache with a master of the other version', async () => {
    const stored = await at(master).output('run', 'store.ts', 'put', 'shared');
    expect(await at(other(master)).output('run', 'store.ts', 'take', 'shared')).toBe(stored);
  });
});

describe.each([RELEASED, CURRENT])('a mixed cluster whose first server is $name', (first) => {
  const servers = shareServers({ a: first, b: other(first) });
  const at = (command) => workstation(command, { servers: servers() });

  test.each([RELEASED, CURRENT])('runs the jobs of a $name master, and obeys its command', async (version) => {
    const { json, output } = at(version);
    expect(await json('run', '--file=note.txt', 'tour.ts')).toEqual(tourOn(2));
    expect(await output('check')).toContain('Every link is direct');
    await output('drain', 'b');
    expect(await at(other(version)).json('run', 'roll-call.ts')).toEqual({ ran: ['a'], failed: [] });
    await output('drain', '--undo', 'b');
  });

  test('consumers of both versions work one queue at the same time, and each item comes once', async () => {
    const versions = [RELEASED, CURRENT];
    const consumers = versions.flatMap((version) =>
      ['accept', 'stream'].map((verb) => at(version).start('run', 'work.ts', verb)),
    );
    const seen = () => consumers.flatMap(({ stdout }) => stdout.split('\n').slice(0, -1).map(Number));
    let sent = 0;
    while (sent < 2000 || consumers.some(({ stdout }) => stdout === '')) {
      await at(versions[(sent / 1000) % 2]).output('run', 'work.ts', 'fill', String(sent));
      sent += 1000;
      await until(() => seen().length >= sent);
    }
    await until(async () => (await at(CURRENT).json('queue', 'ls', '--json')).length === 0);
    for (const { child } of consumers) child.kill('SIGINT');
    await Promise.all(consumers.map(({ ended }) => ended));
    expect(seen().sort((a, b) => a - b)).toEqual(Array.from({ length: sent }, (_, n) => n));
  });

  test('a node that was stopped fails no job, and one that is known to have crashed is named', async () => {
    await Promise.all([servers().start('old', RELEASED), servers().start('new', CURRENT)]);
    await Promise.all([servers().stop('old'), servers().stop('new')]);
    await servers().start('crashed', CURRENT);
    await servers().stop('crashed', 'SIGKILL');
    expect(await at(RELEASED).json('nodes', '--json')).toMatchObject([{ name: 'a' }, { name: 'b' }]);
    expect(await at(RELEASED).json('run', 'roll-call.ts')).toEqual({ ran: ['a', 'b'], failed: [] });
    const { stdout, stderr } = await at(CURRENT).visor('run', 'roll-call.ts');
    expect(JSON.parse(stdout)).toEqual({ ran: ['a', 'b'], failed: ['crashed'] });
    expect(stderr.match(/onEachNode leaves a node out\. Node \w+/g)).toEqual([expect.stringMatching(/Node old$/)]);
    expect(await at(CURRENT).output('nodes')).toMatch(/^crashed +silent .*\nold +vanished /m);
  });
});

test("released visors give a current master's files their modes and times, to a detached master too", async () => {
  const servers = await startServers({ a: RELEASED });
  const { folder, output } = workstation(CURRENT, { servers, files: { 'stamp.ts': STAMP } });
  chmodSync(join(folder, 'note.txt'), 0o640);
  utimesSync(join(folder, 'note.txt'), 1234, 1234);
  const run = (...flags) => output('run', '--agents=4', '--file=note.txt', ...flags, 'stamp.ts');
  expect(await run()).toBe('100640 1234');
  expect(await output('logs', '--follow', await run('--detach'))).toBe('100640 1234');
});
