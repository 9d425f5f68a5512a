import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { inBothModes, onCluster } from '../modes.js';
import { isRunning, until } from './rig.js';

const CUT = 'the log is incomplete';
const HEAD = `import { existsSync } from 'node:fs';
  import { setTimeout as sleep } from 'node:timers/promises';
  import { agent, connect, main, range, task } from 'taskvisor';
  const block = (gate) => { while (!existsSync(gate)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20); };`;

const PROGRAMS = {
  'tasks.mjs': `${HEAD}
    export const step = task('step', async (n, { shared: gate }) => {
      while (gate && n >= 2 && !existsSync(gate)) await sleep(20);
      if (n === 3) throw new Error('no threes');
      console.log('item', n);
    });`,
  'ends.mjs': `${HEAD}
    import { step } from './tasks.mjs';
    main(async (cluster, [how, gate]) => {
      console.log('pid', process.pid);
      if (how === 'listener') process.on('exit', () => { console.log('bye'); process.exitCode = 6; });
      await cluster.forEach(range(5), step, { shared: gate });
      console.log('last line');
      if (how === 'uncaught') await new Promise(() => setTimeout(() => { throw new Error('out of the blue'); }));
      if (how === 'later') { await cluster.close(); console.log('closed'); process.exit(4); }
      if (/^-?\\d/.test(how)) process.exit(Number(how));
    }, { agents: 1 });`,
  'server.mjs': `${HEAD}
    import { step } from './tasks.mjs';
    const entry = new URL('./tasks.mjs', import.meta.url);
    const clusters = await Promise.all([connect({ entry, agents: 1 }), connect({ entry, agents: 1 })]);
    for (const cluster of clusters) await cluster.forEach(range(5), step);
    process.exit(3);`,
  'busy.mjs': `${HEAD}
    const hold = task('hold', async () => { console.log('pid', process.pid); await sleep(1e9); });
    main(async (cluster, [how, first, second]) => {
      console.log('pid', process.pid);
      const loop = cluster.forEach(range(3), hold);
      if (how === 'listen') await loop;
      loop.catch(() => {});
      while (!existsSync(first)) await sleep(20);
      console.log('busy');
      block(second);
      if (how === 'exit') process.exit(0);
    }, { agents: 3 });`,
  'blocked.mjs': `${HEAD}
    main((cluster, [gate]) => { console.log('busy'); block(gate); });`,
  'group.mjs': `${HEAD}
    const crew = agent('crew', () => { throw new Error('no tools'); });
    main(async (cluster) => { await (await cluster.spawn(crew, { agents: 1 })).done(); });`,
  'alone.mjs': `${HEAD}
    main(async (cluster, [gate]) => { console.log('first line'); while (!existsSync(gate)) await sleep(20); console.log('last line'); });`,
};

function operate(mode) {
  const files = mode.project(PROGRAMS).install();
  const jobs = async () => JSON.parse((await files.visor(['ps', '--all', '--json'])).stdout);
  const job = async (id) => (await jobs()).find((each) => id === undefined || each.id === id);
  const jobWhen = (id, condition) => until(() => job(id).then((found) => found && condition(found) && found));
  return {
    ...files,
    jobs,
    job,
    jobWhen,
    gate: (name) => join(files.folder, name),
    open: (name) => writeFileSync(join(files.folder, name), ''),
    logs: (id) => files.visor(['logs', id]),
    detach: async (...args) => (await files.visor(['run', '--detach', ...args])).stdout.trim(),
    async pidsOf(id, count) {
      const read = async () => pidsIn((await files.visor(['logs', id])).stdout);
      return until(() => read().then((pids) => pids.length === count && pids));
    },
  };
}

const pidsIn = (text) => [...text.matchAll(/^pid (\d+)$/gm)].map(([, pid]) => Number(pid));

/** Returns how to thaw them. */
function freeze(...pids) {
  const thaw = () => {
    for (const pid of pids) {
      try {
        process.kill(pid, 'SIGCONT');
      } catch (error) {
        // The visor, which wakes first, may have ended it already.
        if (error.code !== 'ESRCH') throw error;
      }
    }
  };
  onTestFinished(thaw);
  for (const pid of pids) process.kill(pid, 'SIGSTOP');
  return thaw;
}

inBothModes((mode) => {
  test.each([
    [[], '0', 0, 'warn'],
    [['--strict'], '0', 1, 'error'],
    [['--strict'], '2', 2, 'error'],
  ])('failures are told when main ends by process.exit: %j, %s', async (flags, how, code, level) => {
    const { visor, job } = operate(mode);
    const ran = await visor(['run', ...flags, 'ends.mjs', how]);
    expect(ran.code).toBe(code);
    expect(ran.stderr).toMatch(new RegExp(`^${level}: 1 item of task "step" failed\\..*no threes\\n$`));
    if (!mode.isCluster) return;
    const record = await job();
    const state = code === 0 ? 'done' : 'failed';
    expect(record).toMatchObject({ state, exitCode: code, done: 5, failed: 1, total: 5, incomplete: false });
    expect(await visor(['logs', record.id])).toEqual({ ...ran, code: 0 });
  });
});

onCluster((mode) => {
  test.each([
    ['-1', 255, 'last line'],
    ['later', 4, 'closed'],
    ['listener', 6, 'bye'],
  ])('the record has the code and the output that the process ended with: %s', async (how, code, words) => {
    const { visor, job, logs } = operate(mode);
    const ran = await visor(['run', 'ends.mjs', how]);
    expect(ran).toMatchObject({ code, stdout: expect.stringContaining(words) });
    const record = await job();
    expect(record).toMatchObject({ state: 'failed', exitCode: code, done: 5, incomplete: false });
    expect(await logs(record.id)).toEqual({ ...ran, code: 0 });
  });

  test.each(['visor', 'node'])('an error that nobody catches is in the record and the log, under %s', async (way) => {
    const files = operate(mode);
    const ran = await files[way]([...(way === 'visor' ? ['run'] : []), 'ends.mjs', 'uncaught']);
    expect(ran.code).toBe(1);
    const record = await files.job();
    expect(record).toMatchObject({ state: 'failed', exitCode: 1, done: 5, incomplete: false });
    expect(record.failures.at(-1).message).toContain('out of the blue');
    expect((await files.logs(record.id)).stderr.match(/out of the blue/g)).toHaveLength(1);
  });

  test("a group's failed agent is in the record", async () => {
    const { visor, job } = operate(mode);
    expect(await visor(['run', 'group.mjs'])).toMatchObject({ code: 0 });
    expect((await job()).failures).toMatchObject([
      {
        node: expect.stringMatching(/^node-/),
        message: expect.stringMatching(/^Agent \d of "crew" failed: .*no tools/),
      },
    ]);
  });

  test('each job of a server that exits without closing them ends with its code', async () => {
    const { node, jobs, logs } = operate(mode);
    expect(await node(['server.mjs'])).toMatchObject({ code: 3, stderr: '' });
    for (const record of (await jobs()).slice(0, 2)) {
      expect(record).toMatchObject({ program: 'tasks.mjs', state: 'failed', exitCode: 3, done: 5, incomplete: false });
      expect((await logs(record.id)).stdout).toBe('item 0\nitem 1\nitem 2\nitem 4\n');
    }
  });

  test('jobs that end while NATS is away get their true end, or are marked', async () => {
    const { start, visor, jobs, jobWhen, detach, pidsOf, gate, open, logs } = operate(mode);
    const known = new Set((await jobs()).map(({ id }) => id));
    const attached = [start(['run', 'ends.mjs', 'return', gate('go')]), start(['run', 'ends.mjs', '2', gate('go')])];
    const alone = start(['run', 'alone.mjs', gate('go')]);
    const detached = await Promise.all(['return', '2'].map((how) => detach('ends.mjs', how, gate('go'))));
    const started = await until(async () => {
      const found = (await jobs()).filter(({ id }) => !known.has(id));
      return found.length === 5 && found.filter(({ done }) => done === 2).length === 4 && found;
    });
    const masters = (await Promise.all(detached.map((id) => pidsOf(id, 1)))).flat();
    const { id: aloneId } = started.find(({ program }) => program === 'alone.mjs');
    await until(async () => (await logs(aloneId)).stdout !== '');

    const thaw = freeze(mode.dev().natsPid);
    open('go');
    expect(await Promise.all([...attached, alone].map(({ ended }) => ended))).toEqual([0, 2, 0]);
    await until(() => !masters.some(isRunning));
    // Once killed it forgets what it had yet to read, and `visor dev` starts another.
    process.kill(mode.dev().natsPid, 'SIGKILL');
    thaw();
    await until(async () => (await visor(['ps'])).code === 0);

    const codes = [];
    for (const { id } of started.filter(({ id }) => id !== aloneId)) {
      const record = await jobWhen(id, ({ exitCode, logCut }) => exitCode !== null && !logCut);
      expect(record).toMatchObject({ done: 5, failed: 1, total: 5, incomplete: false });
      codes.push(`${record.state} ${record.exitCode}`);
      expect(await logs(id)).toMatchObject({
        stdout: expect.stringMatching(/^pid \d+\nitem 0\nitem 1\nitem 2\nitem 4\nlast line\n$/),
        stderr: expect.stringMatching(/^warn: 1 item.*\n$/),
      });
    }
    expect(codes.sort()).toEqual(['done 0', 'done 0', 'failed 2', 'failed 2']);
    for (const { stderr } of attached) expect(stderr).not.toContain('could not be stored');

    // It had no agent, and so no visor to turn to.
    expect(alone.stderr).toContain(`The end of job ${aloneId} could not be stored`);
    expect((await visor(['ps', '--all'])).stdout).toMatch(new RegExp(`${aloneId} +alone.mjs +lost, incomplete`));
    expect(await logs(aloneId)).toEqual({ code: 0, stdout: 'first line\n', stderr: expect.stringContaining(CUT) });
    await until(async () => JSON.parse((await visor(['nodes', '--json'])).stdout).length === 3);
  });

  test('a detached job that is killed reports no node as lost', async () => {
    const { visor, job, detach, pidsOf, logs } = operate(mode);
    const id = await detach('busy.mjs', 'listen');
    await pidsOf(id, 4);
    expect(await visor(['kill', id])).toMatchObject({ code: 0 });
    await until(async () => (await job(id)).state !== 'running');
    expect(await job(id)).toMatchObject({ state: 'killed', exitCode: 143, failures: [], incomplete: false });
    expect((await logs(id)).stderr).toBe('visor: The job was ended by "visor kill".\n');
  });

  test.each([
    ['return', 143],
    ['exit', 0],
  ])('a master that is busy when it is killed is stopping, and then killed: %s', async (how, exitCode) => {
    const { start, visor, job, gate, open } = operate(mode);
    const master = start(['run', 'busy.mjs', how, gate('first'), gate('second')]);
    await master.until(() => pidsIn(master.stdout).length === 4);
    open('first');
    await master.until(() => master.stdout.includes('busy'));
    const { id } = await job();
    expect(await visor(['kill', id])).toMatchObject({ code: 0, stderr: expect.stringContaining('is stopping') });
    await until(() => !pidsIn(master.stdout).slice(1).some(isRunning));
    expect((await visor(['ps'])).stdout).toMatch(new RegExp(`${id} +busy.mjs +stopping +0 `));
    open('second');
    expect(await master.ended).toBe(exitCode);
    expect(master.stderr).not.toContain('lost');
    const record = await job(id);
    expect(record).toMatchObject({ state: 'killed', exitCode, stopping: false, incomplete: false });
    expect(record.failures.filter(({ node }) => node !== null)).toEqual([]);
  });

  test('a master that is busy from its first line is listed, and can be killed', async () => {
    const { start, visor, job, gate, open } = operate(mode);
    const master = start(['run', 'blocked.mjs', gate('go')]);
    await master.until(() => master.stdout.includes('busy'));
    const { id, ...record } = await job();
    expect(record).toMatchObject({ program: 'blocked.mjs', state: 'running' });
    expect(await visor(['kill', id])).toMatchObject({ code: 0, stderr: expect.stringContaining('is stopping') });
    open('go');
    expect(await master.ended).toBe(143);
    expect(await job(id)).toMatchObject({ state: 'killed', exitCode: 143, incomplete: false });
  });

  test('a kill says that the node of a detached job is frozen, and the job ends when it is back', async () => {
    const { visor, job, jobWhen, detach, pidsOf } = operate(mode);
    const id = await detach('--where', 'name=node-2', 'busy.mjs', 'listen');
    const pids = await pidsOf(id, 4);
    const thaw = freeze(mode.dev().nodes[1].pid, ...pids);
    expect(await visor(['kill', id])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/node node-2, which runs its master, does not answer.*ends when the node is back/),
    });
    expect(await job(id)).toMatchObject({ state: 'running', stopping: true });
    thaw();
    expect(await jobWhen(id, ({ exitCode }) => exitCode !== null)).toMatchObject({ state: 'killed' });
    await until(() => !pids.some(isRunning));
  });

  test('a detached job that ends under a frozen visor shows its end, and is whole after the thaw', async () => {
    const { job, jobWhen, detach, gate, open, logs } = operate(mode);
    const id = await detach('--where', 'name=node-3', 'alone.mjs', gate('go'));
    await until(async () => (await logs(id)).stdout !== '');
    const thaw = freeze(mode.dev().nodes[2].pid);
    open('go');
    expect(await jobWhen(id, ({ state }) => state !== 'running')).toMatchObject({ state: 'done', incomplete: true });
    expect(await logs(id)).toMatchObject({ stdout: 'first line\n', stderr: expect.stringContaining(CUT) });
    thaw();
    await until(async () => (await job(id)).state === 'done' && !(await job(id)).incomplete);
    expect(await logs(id)).toEqual({ code: 0, stdout: 'first line\nlast line\n', stderr: '' });
  });
});
