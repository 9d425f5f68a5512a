import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { onCluster } from '../modes.js';
import { isRunning, until } from './rig.js';

const HEAD = `import { existsSync, writeFileSync } from 'node:fs';
  import { setTimeout as sleep } from 'node:timers/promises';
  import { main, range, task } from 'taskvisor';`;

const PROGRAMS = {
  'count.ts': `${HEAD}
    const check = task('check', (n) => { console.error('saw', n); if (n === 1) throw new Error('no \\x1b[2J ones'); });
    main(async (cluster, [word]) => {
      await cluster.forEach(range(3), check);
      console.log(word, process.env.SECRET, Object.values(process.env).some((value) => value.includes('visor_')));
      writeFileSync('result.txt', 'kept');
      if (word === 'throw') throw new Error('as asked');
      if (word === 'exit') process.exit(7);
    }, { agents: 1, env: ['SECRET'] });`,
  'forever.ts': `${HEAD}
    const hold = task('hold', async (n) => { if (n > 0) { console.log('pid', process.pid); await sleep(1e9); } });
    main(async (cluster, [mood]) => {
      console.log('pid', process.pid);
      const loop = cluster.map(range(2), hold);
      if (mood === 'busy') process.on('SIGUSR2', () => { console.log('spinning'); for (;;); });
      await loop;
    }, { agents: 1 });`,
  'steady.ts': `${HEAD}
    const slow = task('slow', async (n, { node }) => { console.log('start', n, node.name); await sleep(150); });
    main(async (cluster, [stopFile]) => {
      function* items() { for (let n = 0; !existsSync(stopFile); n++) yield n; }
      const { results, failures, lostNodes } = await cluster.forEach(items(), slow);
      console.log(JSON.stringify({ results: results.length, failures, lostNodes }));
    });`,
};

onCluster((mode) => {
  function operate() {
    const files = mode.project(PROGRAMS);
    const json = async (...args) => JSON.parse((await files.visor([...args, '--json'])).stdout);
    const job = async (id) => (await json('ps', '--all')).find((each) => id === undefined || each.id === id);
    const detach = async (...args) =>
      (await files.visor(['run', '--detach', ...args], { SECRET: 'hush' })).stdout.trim();
    return { ...files, json, job, detach };
  }
  const pidsIn = (text) => [...text.matchAll(/^pid (\d+)$/gm)].map(([, pid]) => Number(pid));

  test('a job that has ended keeps its progress, failures, log and exit code', async () => {
    const { visor, json, job } = operate();
    const ran = await visor(['run', 'count.ts', 'throw']);
    const record = await job();
    expect(record).toMatchObject({ program: 'count.ts', state: 'failed', exitCode: 1, done: 3, failed: 1, total: 3 });
    expect(record.failures.map(({ message }) => message)).toEqual([
      expect.stringContaining('"check" failed for item 1'),
      expect.stringContaining('as asked'),
    ]);
    expect(await visor(['logs', record.id.slice(0, 6)])).toEqual({ ...ran, code: 0 });
    expect(await json('ps')).toEqual([]);
    expect((await visor(['ps', '--all'])).stdout).toMatch(/count\.ts +failed \(1\) +0 +3\/3 100%, 1 failed/);
    expect(await visor(['kill', record.id])).toMatchObject({ code: 1, stderr: expect.stringContaining('has ended') });
    expect(await visor(['logs', 'nothing'])).toMatchObject({ code: 1, stderr: expect.stringContaining('no such job') });
  });

  test('a running job is listed and followed, and kill ends its master and agents', async () => {
    const { start, visor, json, job } = operate();
    const master = start(['run', 'forever.ts']);
    await master.until(async () => (await json('ps'))[0]?.done === 1);
    const { id, ...record } = await job();
    expect(record).toMatchObject({ state: 'running', agents: 1, loops: [{ task: 'hold', done: 1, total: 2 }] });
    expect((await json('nodes')).map(({ agents }) => agents)).toEqual([1, 0, 0]);
    const follower = start(['logs', '--follow', id]);
    await follower.until(() => pidsIn(follower.stdout).length === 2);

    expect((await visor(['kill', id])).code).toBe(0);
    expect([await master.ended, await follower.ended]).toEqual([143, 0]);
    expect(master.stderr).toContain('ended by "visor kill"');
    await until(() => !pidsIn(follower.stdout).some(isRunning));
    expect(await job(id)).toMatchObject({ state: 'killed', agents: 0, done: 1, total: 2 });
  });

  test('a job whose master vanishes is lost', async () => {
    const { start, json, job } = operate();
    const master = start(['run', 'forever.ts']);
    await master.until(async () => (await json('ps')).length === 1);
    master.child.kill('SIGKILL');
    await master.until(async () => (await job()).state === 'lost');
  });

  test.each([
    ['end', 'done', 0],
    ['exit', 'failed', 7],
  ])('a detached job runs on a node, where its files stay: %s', async (word, state, exitCode) => {
    const { visor, job, detach } = operate();
    const id = await detach('--where', 'region=b', 'count.ts', word);
    expect(await visor(['logs', '--follow', id])).toEqual({
      code: 0,
      stdout: `${word} hush false\n`,
      stderr: expect.stringMatching(/^saw 0\nsaw 1\nsaw 2\nwarn: 1 item of task "check" failed\..*\n$/),
    });
    const record = await job(id);
    expect(record).toMatchObject({ state, exitCode, master: 'node-2' });
    expect(readFileSync(join(record.folder, 'result.txt'), 'utf8')).toBe('kept');
    expect((await visor(['ps', '--all'])).stdout).toContain(`node-2:${record.folder}`);
  });

  test('kill ends a detached master that never yields', async () => {
    const { start, visor, job, detach } = operate();
    const id = await detach('forever.ts', 'busy');
    const follower = start(['logs', '--follow', id]);
    await follower.until(() => pidsIn(follower.stdout).length === 2);
    process.kill(pidsIn(follower.stdout)[0], 'SIGUSR2');
    await follower.until(() => follower.stdout.includes('spinning'));
    expect((await job(id)).state).toBe('running');
    await visor(['kill', id]);
    await until(async () => (await job(id)).exitCode !== null);
    expect(await job(id)).toMatchObject({ state: 'killed', exitCode: 137 });
    await until(() => !pidsIn(follower.stdout).some(isRunning));
  });

  test('a program with no main is not detached', async () => {
    const ended = await mode.project({ 'idle.ts': '' }).visor(['run', '--detach', 'idle.ts']);
    expect(ended).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining('calls main()') });
  });

  // Last, since it ends a node.
  test('drain, its undo and SIGTERM move work, and no item is lost or run twice', async () => {
    const { start, visor, json, folder } = operate();
    const master = start(['run', 'steady.ts', join(folder, 'stop')]);
    const startsOn = (node) => master.stdout.split(` ${node}\n`).length - 1;
    await master.until(() => startsOn('node-2') > 0 && startsOn('node-3') > 0);

    await visor(['drain', 'node-2']);
    await master.until(async () => /node-2 +drained/.test((await visor(['nodes'])).stdout));
    const fourMore = (from = startsOn('node-1')) => master.until(() => startsOn('node-1') > from + 3);
    // Its last lines may still be on their way here.
    await fourMore();
    const drained = startsOn('node-2');
    await fourMore();
    expect(startsOn('node-2')).toBe(drained);
    expect((await visor(['run', '--where', 'name=node-2', 'count.ts'])).code).toBe(1);
    await visor(['drain', '--undo', 'node-2']);
    await master.until(() => startsOn('node-2') > drained);

    const { pid } = mode.dev().nodes[2];
    process.kill(pid, 'SIGTERM');
    await master.until(async () => !isRunning(pid) && (await json('nodes')).length === 2);
    writeFileSync(join(folder, 'stop'), '');
    expect([await master.ended, master.stderr]).toEqual([0, '']);
    const lines = master.stdout.trim().split('\n');
    expect(JSON.parse(lines.pop())).toEqual({ results: lines.length, failures: [], lostNodes: [] });
  });
});
