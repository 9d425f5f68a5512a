import { execFileSync } from 'node:child_process';
import { closeSync, constants, openSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { CLI, until } from '../cluster/rig.js';
import { project } from '../modes.js';

const TASKS = `
  import { readFileSync } from 'node:fs';
  import { readFile } from 'node:fs/promises';
  import { getHeapStatistics } from 'node:v8';
  import { task } from 'taskvisor';
  export const sync = task('sync', (path) => path && readFileSync(path));
  export const pooled = task('pooled', (path) => path && readFile(path));
  export const heapMb = () => getHeapStatistics().heap_size_limit / 2 ** 20;
  export const heap = task('heap', heapMb);`;

const program = (run) => `
  import { main } from 'taskvisor';
  import * as tasks from './tasks.mjs';
  main(async (cluster) => { ${run} });`;

function withFifo(source) {
  const made = project({ 'tasks.mjs': TASKS, 'program.mjs': source }, { VISOR_CLUSTER: '' });
  const fifo = join(made.folder, 'fifo');
  execFileSync('mkfifo', [fifo]);
  // A writer that does not wait can open it only once there is a reader, which then blocks for want of data.
  const isRead = () => {
    try {
      const writer = openSync(fifo, constants.O_WRONLY | constants.O_NONBLOCK);
      onTestFinished(() => closeSync(writer));
      return true;
    } catch {
      return false;
    }
  };
  return { ...made, isRead };
}

describe.each(['sync', 'pooled'])('a thread that is blocked in a %s read of a FIFO', (name) => {
  test('times out, is replaced, and lets the process exit with its own code and listeners', async () => {
    const run = `
      process.on('exit', (code) => console.log('exit', code));
      console.log(await cluster.run(tasks.${name}, 'fifo', { timeout: 500 }).catch(({ cause }) => cause.code));
      console.log(await cluster.run(tasks.${name}, 0));
      process.exitCode = 7;`;
    const { code, stdout } = await withFifo(program(run)).visor(['run', '--agents=1', 'program.mjs']);
    expect([code, stdout]).toEqual([7, expect.stringMatching(/^\w*TIME\w*\n0\nexit 7\n$/)]);
  });

  test('does not hold up Ctrl-C', async () => {
    const { start, isRead } = withFifo(program(`await cluster.run(tasks.${name}, 'fifo')`));
    const running = start(['run', '--agents=1', 'program.mjs']);
    await until(isRead);
    running.child.kill('SIGINT');
    expect(await running.ended).toBe(130);
  });

  test('nor a second Ctrl-C, in a program that handles the first itself', async () => {
    const made = withFifo(`
      import { connect } from 'taskvisor';
      import { ${name} } from './tasks.mjs';
      const cluster = await connect({ entry: './tasks.mjs', agents: 1 });
      process.once('SIGINT', () => {
        process.once('SIGINT', () => process.exit(130));
        console.log('again to quit');
      });
      await cluster.run(${name}, 'fifo');`).install();
    const running = made.start(['run', 'program.mjs']);
    await until(made.isRead);
    running.child.kill('SIGINT');
    await running.until(() => running.stdout.includes('again'));
    running.child.kill('SIGINT');
    expect(await running.ended).toBe(130);
  });

  test('nor the crash of a server whose job is open', async () => {
    const made = withFifo(`
      import { connect } from 'taskvisor';
      import { ${name} } from './tasks.mjs';
      const cluster = await connect({ entry: './tasks.mjs', agents: 1 });
      cluster.run(${name}, 'fifo');
      const { existsSync } = await import('node:fs');
      setInterval(() => { if (existsSync('crash')) throw new Error('the last error'); }, 10);`).install();
    const ended = made.node(['program.mjs']);
    await until(made.isRead);
    closeSync(openSync(join(made.folder, 'crash'), 'w'));
    expect(await ended).toMatchObject({ code: 1, stderr: expect.stringContaining('Error: the last error') });
  });
});

test('blocked threads are told of once, and no more are started once there are 64', async () => {
  const source = program(`
    const loop = cluster.forEach(Array(200).fill('fifo'), tasks.sync, { timeout: 100 });
    await loop.finally(async () => { for await (const _ of process.stdin); });`);
  const running = withFifo(source).start(['run', '--agents=8', 'program.mjs']);
  await running.until(() => running.stderr.includes('is blocked in a system call'));
  running.child.stdin.end();
  const code = await running.ended;
  const { stderr } = running;
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^error: 64 threads are blocked.*--processes/m)]);
  expect(stderr.match(/^warn: The thread of an agent is blocked/gm)).toHaveLength(1);
  expect(stderr).not.toContain('MaxListeners');
});

describe("with a flag for the heap on node's command line", () => {
  const run = (flag) => {
    const source = program(`
      const { Worker } = await import('node:worker_threads');
      const agentMb = await cluster.run(tasks.heap);
      const own = "require('worker_threads').parentPort.postMessage(require('v8').getHeapStatistics().heap_size_limit)";
      new Worker(own, { eval: true }).on('message', (bytes) => console.log(agentMb < 300, bytes / 2 ** 20 === tasks.heapMb()));`);
    const made = project({ 'tasks.mjs': TASKS, 'program.mjs': source }, { VISOR_CLUSTER: '' });
    return made.node([flag, CLI, 'run', '--agents=2', '--memory=64', 'program.mjs']);
  };

  test("memoryMb holds, and the program's own threads keep the flag", async () => {
    expect(await run('--max_old_space_size=777')).toEqual({ code: 0, stdout: 'true true\n', stderr: '' });
  });

  test('or there is one warning', async () => {
    const { stderr } = await run('--max-heap-size=777');
    expect(stderr).toMatch(/^warn: memoryMb is 64, but the heap of an agent may grow to 77\d MB\..*\n$/);
  });
});
