import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { CLI, isRunning, until } from '../cluster/rig.js';
import { inBothModes } from '../modes.js';

const program = (body, run, options = '{ agents: 1 }') => ({
  'program.ts': `
    import { execSync, spawn } from 'node:child_process';
    import { existsSync, readFileSync, writeFileSync } from 'node:fs';
    import { setTimeout as sleep } from 'node:timers/promises';
    import { log, main, range, task } from 'taskvisor';
    const work = task('work', async (item, context) => { ${body} });
    main(async (cluster, [shared]) => { ${run} }, ${options});`,
});

inBothModes((mode) => {
  test.each(['return', 'throw new Error()', 'process.exit(1)'])(
    'lines arrive whole and in order before %s',
    async (end) => {
      // Not by `attempt`, which stays as it is when a death is put down to the node.
      const body = `
      if (existsSync(context.shared + item)) return;
      writeFileSync(context.shared + item, '');
      for (let line = 0; line < 1000; line++) {
        process.stdout.write(item + ' ');
        console.log(line, 'é'.repeat(100));
      }
      console.error('last', item);
      ${end};`;
      const project = mode.project(
        program(body, "await cluster.forEach(['a', 'b', 'c'], work, { shared })", "{ agents: 3, logLevel: 'error' }"),
      );
      const { code, stdout, stderr } = await project.visor(['run', 'program.ts', join(project.folder, 'ran-')]);
      const lines = stdout.trimEnd().split('\n');
      expect(code).toBe(0);
      expect(lines).toHaveLength(3000);
      for (const item of 'abc') {
        const expected = Array.from({ length: 1000 }, (_, line) => `${item} ${line} ${'é'.repeat(100)}`);
        expect(lines.filter((line) => line.startsWith(item))).toEqual(expected);
      }
      expect(stderr.trimEnd().split('\n').sort()).toEqual(['last a', 'last b', 'last c']);
    },
  );

  test('what a task prints comes before what the master prints after it', async () => {
    const run = "for (const n of range(200)) { await cluster.run(work, n); console.log('master', n); }";
    const { stdout } = await mode.project(program("console.log('agent', item)", run)).visor(['run', 'program.ts']);
    expect(stdout).toBe(Array.from({ length: 200 }, (_, n) => `agent ${n}\nmaster ${n}\n`).join(''));
  });

  test('log goes to stderr, filtered by logLevel', async () => {
    const body = "log.info('quiet'); log.warn('loud %d%%', 100); process.stdout.write('open line');";
    const project = mode.project(
      program(body, "log.debug('no'); await cluster.run(work)", "{ agents: 1, logLevel: 'warn' }"),
    );
    expect(await project.visor(['run', 'program.ts'])).toEqual({
      code: 0,
      stdout: 'open line\n',
      stderr: 'warn: loud 100%\n',
    });
  });

  test('on a terminal, lines name their agent and a bar shows progress', async () => {
    // The last item lasts until the terminal has shown a bar.
    const body = `
      while (item === 7 && !/ {2}[0-9]+s left/.test(readFileSync(context.shared, 'utf8'))) await sleep(20);
      console.log('item', item);`;
    const project = mode.project(program(body, "await cluster.map(range(8), work, { shared }); console.log('end')"));
    const args = ['-qefc', '"$NODE" "$CLI" run program.ts "$SCREEN"', 'screen'];
    const { stdout } = await project.command('script', args, {
      NODE: process.execPath,
      CLI,
      SCREEN: join(project.folder, 'screen'),
      TERM: 'xterm',
      NO_COLOR: '1',
    });
    expect(stdout).toMatch(/work {2}█+░+ {2}\d+% {2}\d\/8 {2}[\d.]+\/s {2}\d+s left/);
    // What stays on the screen once each bar has been erased.
    const screen = stdout.replaceAll('\x1b', 'ESC').replace(/work {2}.*\r\n\rESC\[1AESC\[J/g, '');
    expect(screen).toMatch(/^(\[\S+ 1\] item \d\r\n){8}end\r\n$/);
  });

  test('a reader that goes away ends the job quietly', async () => {
    const master = mode
      .project(program("for (;;) console.log('y')", 'await cluster.run(work)'))
      .start(['run', 'program.ts']);
    await master.until(() => master.stdout.length > 0);
    master.child.stdout.destroy();
    expect([await master.ended, master.stderr]).toEqual([141, '']);
  });

  test.each([
    ['returns', '', 0],
    ['throws', "throw new Error('no')", 1],
    ['exits', 'process.exit(4)', 4],
    ['gets Ctrl-C', "process.kill(process.pid, 'SIGINT'); await new Promise(() => setInterval(() => {}, 100))", 130],
  ])("agents' child processes end when the master %s", async (_, end, code) => {
    const body = `
      const shell = spawn('sh', ['-c', 'sleep 600 & echo $!; wait']);
      console.log(shell.pid, String(await new Promise((resolve) => shell.stdout.once('data', resolve))).trim());`;
    const ended = await mode.project(program(body, `await cluster.run(work); ${end}`)).visor(['run', 'program.ts']);
    const pids = ended.stdout.trim().split(' ');
    expect([ended.code, pids.length]).toEqual([code, 2]);
    await until(() => !pids.some(isRunning));
  });

  test('a timeout ends an item that waits for a child process', async () => {
    const run = 'console.log((await cluster.run(work, 0, { timeout: 200 }).catch((error) => error)).cause.code)';
    const { stdout } = await mode.project(program("execSync('sleep 600')", run)).visor(['run', 'program.ts']);
    expect(stdout).toBe('TIMEOUT\n');
  });

  if (!mode.isCluster) return;

  test.each([
    ['its result', '', "await loop; console.log('master')", 'agent\nmaster\n'],
    ["the master's end", 'await sleep(1e6)', 'while (!existsSync(shared)) await sleep(20)', 'agent\n'],
  ])('what a task prints while its visor stands still comes before %s', async (_, after, run, expected) => {
    const [{ name, pid }] = mode.dev().nodes;
    onTestFinished(() => process.kill(pid, 'SIGCONT'));
    const body = `
      process.kill(${pid}, 'SIGSTOP');
      spawn('sh', ['-c', 'sleep 1.5; kill -CONT ${pid}']);
      console.log('agent');
      writeFileSync(context.shared, '');
      ${after};`;
    const project = mode.project(
      program(body, `const loop = cluster.run(work, 0, { shared }).catch(() => {}); ${run}`),
    );
    const ended = await project.visor(['run', `--where=name=${name}`, 'program.ts', join(project.folder, 'printed')]);
    expect(ended).toEqual({ code: 0, stdout: expected, stderr: '' });
  });
});
