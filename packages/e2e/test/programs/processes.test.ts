import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { isRunning, temporaryFolder, until } from '../cluster/rig.js';
import { project } from '../modes.js';

const program = (top, run, options = '{}') => `
  import { agent, main, range, service, task } from 'taskvisor';
  // Holds the thread as a computation does, at no cost.
  const block = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
  ${top}
  const say = (value) => console.log(JSON.stringify(value));
  main(async (cluster) => { ${run} }, ${options});`;

/** Runs a program that must succeed and leave no file, and gives the values that it said. */
async function said(source, env = {}, warning = '') {
  const TMPDIR = temporaryFolder();
  const args = ['run', '--processes', '--agents=2', 'program.ts'];
  const { code, stdout, stderr } = await project({ 'program.ts': source }).visor(args, { TMPDIR, ...env });
  expect([code, stderr, readdirSync(TMPDIR)]).toEqual([0, warning, []]);
  return stdout.trim().split('\n').map(JSON.parse);
}

test('loops, output, variables and services work in child processes, without NATS', async () => {
  const top = `
    const look = task('look', () => {
      console.log('"printed"');
      return [process.ppid, process.env.SHOWN, process.env.HIDDEN ?? null];
    });
    const square = task('square', (n) => n * n);
    const Counter = service('counter', class { n = 0; add(k) { return (this.n += k); } });`;
  const run = `
    const [parent, ...variables] = await cluster.run(look);
    say([cluster.mode, parent === process.pid, ...variables]);
    say((await cluster.map(range(200), square)).reduce((sum, each) => sum + each));
    const counter = await cluster.start(Counter);
    say([await counter.add(2), await counter.add(3)]);
    const { createRequire } = await import('node:module');
    say(Object.keys(createRequire(import.meta.url).cache).filter((path) => /nats|piscina/.test(path)));`;
  const values = await said(program(top, run, "{ env: ['SHOWN'] }"), { SHOWN: 'yes', HIDDEN: 'no' });
  expect(values).toEqual(['printed', ['local', true, 'yes', null], 2_646_700, [2, 5], []]);
});

test('an item that never ends, exits or crashes fails alone, and its neighbours are taken back', async () => {
  const top = `
    import { existsSync, writeFileSync } from 'node:fs';
    const act = task('act', (item) => {
      if (item === 'spin') for (;;) block();
      if (item === 'exit') process.exit(0);
      if (item === 'crash') process.kill(process.pid, 'SIGKILL');
      if (item === 'wait') while (!existsSync('released')) block();
      if (item === 'release') writeFileSync('released', '');
    });`;
  const run = `
    const among = (...items) => Array(200).fill('fine').toSpliced(150, items.length, ...items);
    for (const item of ['spin', 'exit', 'crash']) {
      const { results, failures } = await cluster.forEach(among(item), act, item === 'spin' ? { timeout: 3000 } : {});
      say([results.length, ...failures.flatMap(({ index, error }) => [index, error.message])]);
    }
    say((await cluster.map(among('wait', 'release'), act)).length);`;
  const warning = expect.stringMatching(/^warn: 3 items of task "act" failed\. .*\n$/);
  expect(await said(program(top, run), {}, warning)).toEqual([
    [199, 150, expect.stringContaining('timeout of 3000 ms')],
    [199, 150, expect.stringContaining('exited with code 0')],
    [199, 150, expect.stringContaining('killed by SIGKILL')],
    200,
  ]);
});

test('agents link to each other, and notice an end, while the master is busy', async () => {
  const top = `
    import { existsSync, writeFileSync } from 'node:fs';
    const member = agent('member', async (self) => {
      while (!existsSync('busy')) await new Promise((resolve) => setTimeout(resolve, 10));
      if (self.id === 4) process.exit(1);
      const others = [1, 2, 3].filter((id) => id !== self.id);
      await Promise.all(others.map((id) => self.send(id, 'id', self.id)));
      const heard = await Promise.all(others.map(async (from) => (await self.receive('id', { from })).body));
      const code = await self.receive('id', { from: 4 }).catch((error) => error.code);
      writeFileSync('done-' + self.id, '');
      return [...heard, code];
    });`;
  const run = `
    const group = await cluster.spawn(member, { agents: 4 });
    for (const from of range(1, 5)) await group.receive('started', { from });
    writeFileSync('busy', '');
    while (![1, 2, 3].every((id) => existsSync('done-' + id))) block();
    for (const { value, error } of await group.done()) say(value ?? error.code);`;
  const warning = expect.stringMatching(/^warn: 1 agent of "member" failed\. .*\n$/);
  expect(await said(program(top, run), {}, warning)).toEqual([
    [2, 3, 'AGENT_ENDED'],
    [1, 3, 'AGENT_ENDED'],
    [1, 2, 'AGENT_ENDED'],
    'AGENT_DIED',
  ]);
});

test('no TCP socket is opened, and a SIGKILL of the master leaves no process and no file', async () => {
  const top = `
    import { spawn } from 'node:child_process';
    const spin = agent('spin', async (self) => {
      await self.barrier();
      console.log(process.pid, spawn('sleep', ['600']).pid);
      for (;;) block();
    });`;
  const TMPDIR = temporaryFolder();
  const source = program(top, 'await (await cluster.spawn(spin)).done()', '{ processes: true, agents: 2 }');
  const master = project({ 'program.ts': source }).start(['run', 'program.ts'], { TMPDIR });
  await master.until(() => master.stdout.split('\n').length === 3);
  const pids = master.stdout.trim().split(/\s/);
  if (process.platform === 'linux') expect([master.child.pid, ...pids].flatMap(tcpSocketsOf)).toEqual([]);
  expect(readdirSync(TMPDIR)).toHaveLength(1);
  master.child.kill('SIGKILL');
  await until(() => !pids.some(isRunning));
  expect(readdirSync(TMPDIR)).toEqual([]);
});

test('an addon that cannot load in two threads is named with --processes, and works with that', async () => {
  const app = project({
    // Of the old kind, which registers itself once for the whole process.
    'once.cc': `
      #include <node.h>
      static void init(v8::Local<v8::Object> exports) {
        NODE_SET_METHOD(exports, "answer", [](const v8::FunctionCallbackInfo<v8::Value>& call) {
          call.GetReturnValue().Set(42);
        });
      }
      NODE_MODULE(once, init)`,
    'program.ts': program(
      "const addon = require('./once.node'); const ask = task('ask', () => addon.answer());",
      'say(await cluster.map(range(2), ask))',
    ),
  });
  const headers = [join(dirname(process.execPath), '../include/node'), '/usr/include/node'].find(existsSync);
  const linking = process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : [];
  const flags = ['-std=c++20', '-w', '-shared', '-fPIC', `-I${headers}`, ...linking];
  execFileSync('g++', [...flags, '-o', 'once.node', 'once.cc'], { cwd: app.folder });

  const inThreads = await app.visor(['run', 'program.ts']);
  expect(inThreads.code).toBe(1);
  expect(inThreads.stderr).toMatch(/^error: .*once\.node.*cannot load in more than one thread.*--processes/);
  expect(await app.visor(['run', '--processes', 'program.ts'])).toEqual({ code: 0, stdout: '[42,42]\n', stderr: '' });
});

function tcpSocketsOf(pid) {
  const table = ['tcp', 'tcp6'].map((name) => `/proc/${pid}/net/${name}`).filter(existsSync);
  const inodes = table
    .flatMap((file) => readFileSync(file, 'utf8').split('\n'))
    .map((row) => row.trim().split(/ +/)[9]);
  const open = readdirSync(`/proc/${pid}/fd`).flatMap((fd) => {
    try {
      return readlinkSync(`/proc/${pid}/fd/${fd}`);
    } catch (error) {
      // It has been closed since it was listed.
      if (error.code === 'ENOENT') return [];
      throw error;
    }
  });
  return open.filter((target) => inodes.some((inode) => target === `socket:[${inode}]`));
}
