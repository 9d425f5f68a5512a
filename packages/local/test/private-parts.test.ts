import { createRequire } from 'node:module';
import { expect, onTestFinished, test } from 'vitest';
import { runScript } from '../../testkit/src/run-script.js';

const run = (script, flags?) => runScript(import.meta.url, script, flags);

test('children get the mark, and are noted, however they are started', async () => {
  const { stdout } = await run(`
    import { execFile, execFileSync } from 'node:child_process';
    import { markChildren } from '../src/thread/child-marks.js';
    const notes = [];
    markChildren('mark', ({ kind }) => notes.push(kind));
    const args = ['-p', 'process.env.VISOR_CHILD_OF'];
    const first = String(execFileSync(process.execPath, args));
    execFile(process.execPath, args, (_, second) => console.log(JSON.stringify([first, second, notes])));`);
  expect(JSON.parse(stdout)).toEqual(['mark\n', 'mark\n', ['spawning', 'spawning', 'spawned', 'reaped']]);
});

test("a thread's output is captured at once, written singly or corked", async () => {
  const { stdout } = await run(`
    import { isMainThread, parentPort, Worker } from 'node:worker_threads';
    import { captureOutput } from '../src/thread/output-capture.js';
    if (isMainThread) new Worker(SCRIPT, { eval: true }).on('message', (seen) => console.log(JSON.stringify(seen)));
    else {
      const seen = [];
      captureOutput(new Int32Array(new SharedArrayBuffer(4)), (note) => seen.push(note.stream + ' ' + Buffer.from(note.chunk)));
      process.stderr.write('one');
      process.stdout.cork();
      for (const word of ['two', 'three']) process.stdout.write(word);
      process.stdout.uncork();
      parentPort.postMessage(seen);
    }`);
  expect(JSON.parse(stdout)).toEqual(['stderr one', 'stdout two', 'stdout three']);
});

test("a thread keeps its own heap limit under the process's flag, which then holds again", async () => {
  const script = `
    import { once } from 'node:events';
    import { Worker } from 'node:worker_threads';
    import { withoutHeapFlag } from '../src/thread/heap-flag.js';
    const tell = "require('worker_threads').parentPort.postMessage(require('v8').getHeapStatistics().heap_size_limit)";
    const start = () => new Worker(tell, { eval: true, resourceLimits: { maxOldGenerationSizeMb: 64 } });
    const isSmall = async (thread) => (await once(thread, 'message'))[0] < 2 ** 30;
    isSmall(withoutHeapFlag(start)).then(async (lifted) => console.log(JSON.stringify([lifted, await isSmall(start())])));`;
  expect(JSON.parse((await run(script, ['--max-old-space-size=2048'])).stdout)).toEqual([true, false]);
});

test('the process ends with its code though a thread is blocked in a system call', async () => {
  const { exitCode } = await run(`
    import { execFileSync } from 'node:child_process';
    import { existsSync, mkdtempSync, rmSync } from 'node:fs';
    import { tmpdir } from 'node:os';
    import { isMainThread, Worker, workerData } from 'node:worker_threads';
    import { forceExit } from '../src/thread/forced-exit.js';
    // The child makes a file, and then lives as long as its parent.
    const child = "fs.writeFileSync(process.argv[1], ''); const { ppid } = process; setInterval(() => process.kill(ppid, 0), 50)";
    if (isMainThread) {
      const folder = mkdtempSync(tmpdir() + '/visor-exit-');
      new Worker(SCRIPT, { eval: true, workerData: folder + '/blocked' });
      setInterval(() => {
        if (!existsSync(folder + '/blocked')) return;
        rmSync(folder, { recursive: true });
        forceExit(7);
      }, 10);
    } else execFileSync(process.execPath, ['-e', child, workerData], { stdio: 'ignore' });`);
  expect(exitCode).toBe(7);
});

test('the bundled Piscina starts a thread within `run`, from the worker.js beside it', async () => {
  const { Piscina } = createRequire(import.meta.url)('../../../dist/piscina/pool.js');
  const pool = new Piscina({
    filename: new URL('add-one.cjs', import.meta.url).href,
    minThreads: 0,
    execArgv: [],
  });
  onTestFinished(() => pool.destroy());
  expect(pool.threads).toHaveLength(0);
  const answer = pool.run(1);
  expect(pool.threads).toHaveLength(1);
  expect(await answer).toBe(2);
});
