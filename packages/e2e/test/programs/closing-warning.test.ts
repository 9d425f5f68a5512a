import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isRunning, startRig } from '../cluster/rig.js';
import { inBothModes } from '../modes.js';

const program = (run, options = '{}') => `
  import { execFileSync } from 'node:child_process';
  import { existsSync } from 'node:fs';
  import { setTimeout as sleep } from 'node:timers/promises';
  import { main, range, task } from 'taskvisor';
  const open = task('open', (name) => { throw new Error('Cannot read ' + name); });
  const odd = task('odd', (n) => { if (n % 2 === 0) throw new Error('even'); });
  const convert = task('convert', (_, { node }) => void execFileSync(node.region === 'b' ? 'no-such-tool' : 'sleep', ['0.05']));
  const where = task('where', (_, { node }) => node.name);
  main(async (cluster) => { ${run} }, ${options});`;

inBothModes((mode) => {
  const run = (source, ...flags) => mode.project({ 'program.ts': source }).visor(['run', ...flags, 'program.ts']);
  const allFail = "await cluster.forEach([...range(50)].map((n) => 'photo-' + n + '.jpg'), open);";

  test('a loop whose items failed ends with one warning, and with the exit code of the program', async () => {
    const { code, stderr } = await run(program(allFail));
    expect(code).toBe(0);
    expect(stderr).toMatch(
      /^warn: 50 items of task "open" failed\. The first was item (\d+) \('photo-\1\.jpg'\) of "open" on node [\w-]+: Cannot read photo-\1\.jpg\n$/,
    );
  });

  test.each([
    ['the flag', program(allFail), ['--strict'], 1],
    ['the option', program(allFail, "{ strict: true, logLevel: 'error' }"), [], 1],
    ['a code of its own', program(`${allFail} process.exitCode = 3;`), ['--strict'], 3],
  ])('strict makes a job with failures fail: %s', async (_, source, flags, expected) => {
    const { code, stderr } = await run(source, ...flags);
    expect([code, stderr]).toEqual([expected, expect.stringMatching(/^error: 50 items of task "open" failed/)]);
  });

  test('the warning adds up every loop that gave failures as data, and says if one was stopped', async () => {
    const { stderr } = await run(
      program(`
        await cluster.forEach([0], odd, { retries: 1, maxFailures: 1 });
        for await (const _ of cluster.stream(range(4), odd));
        await cluster.onEachNode(open, 'a', { where: { region: 'a' } });`),
    );
    expect(stderr).toContain(
      'warn: 3 items of task "odd" and 1 item of task "open" failed, and maxFailures stopped a loop. The first was item 0 (0)',
    );
  });

  test('a rejection that the program has handled is no failure of the job', async () => {
    const handled = "await cluster.run(open, 'a').catch(() => {}); await cluster.map([1, 2], odd).catch(() => {});";
    expect(await run(program(handled), '--strict')).toEqual({ code: 0, stdout: '', stderr: '' });
  });

  if (!mode.isCluster) return;

  test('a node that is set aside is named, with its error', async () => {
    const { stderr } = await run(program('await cluster.forEach(range(100), convert, { retries: 1 });'), '--strict');
    expect(stderr).toMatch(/^warn: Node node-2 is set aside for task "convert": .*no-such-tool ENOENT\n$/);
  });
});

test('a loop with its own where waits for its only node, which is starting again', async () => {
  const rig = await startRig({ nodes: 1 });
  const first = rig.join('gpu');
  await first.until(() => /gpu/.test(first.stdout + first.stderr));
  const gate = join(rig.folder, 'gate');
  const master = rig.run(
    program(`
      const has = async () => (await cluster.nodes()).some(({ name }) => name === 'gpu');
      while (!(await has())) await sleep(20);
      console.log(await cluster.run(where, 0, { where: { name: 'gpu' } }));
      while (await has()) await sleep(20);
      const waiting = cluster.map([0], where, { where: { name: 'gpu' } });
      console.log('asked');
      console.log(await waiting);
      while (!existsSync(${JSON.stringify(gate)})) await sleep(20);
      await cluster.run(where, 0, { where: { name: 'other' } }).catch(({ code }) => console.log(code));`),
  );
  await master.until(() => master.stdout === 'gpu\n');
  first.child.kill('SIGKILL');
  await master.until(() => master.stdout.includes('asked'));
  await first.ended;
  rig.join('gpu');
  writeFileSync(gate, '');
  expect([await master.ended, master.stdout]).toEqual([0, "gpu\nasked\n[ 'gpu' ]\nNO_MATCHING_NODE\n"]);
});

test('a loop with its own where waits for its nodes, after its master slept past the silence limit', async () => {
  const rig = await startRig({ nodes: 1 });
  const master = rig.run(
    program(`
      const options = { where: { name: 'node-1' } };
      console.log(await cluster.run(pid, 0, options));
      while ((await cluster.nodes()).length > 0) await sleep(0);
      console.log(await cluster.run(where, 0, options));`).replace(
      'main(',
      "const pid = task('pid', () => process.pid); main(",
    ),
    { env: { VISOR_SILENCE_MS: '3000' } },
  );
  await master.until(() => master.stdout.endsWith('\n'));
  const agent = Number(master.stdout);
  master.child.kill('SIGSTOP');
  await master.until(() => !isRunning(agent));
  master.child.kill('SIGCONT');
  expect([await master.ended, master.stdout]).toEqual([0, `${agent}\nnode-1\n`]);
});
