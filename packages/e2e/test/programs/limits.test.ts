import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isRunning, temporaryFolder, until } from '../cluster/rig.js';
import { inBothModes } from '../modes.js';

const program = (top, run) => `
  import { appendFileSync, existsSync } from 'node:fs';
  import { setTimeout as sleep } from 'node:timers/promises';
  import { isMainThread } from 'node:worker_threads';
  import { agent, main, range, service, task } from 'taskvisor';
  const isAgent = !isMainThread || !process.env.VISOR_HOME;
  const say = (value) => console.log(JSON.stringify(value));
  const failure = (promise) => promise.then(() => 'no failure', ({ code, message }) => code + ' ' + message);
  ${top}
  main(async (cluster) => { ${run} });`;

const valuesOf = ({ stdout }) => stdout.trim().split('\n').map(JSON.parse);

inBothModes((mode) => {
  const run = (source, ...flags) => mode.project({ 'program.ts': source }).visor(['run', ...flags, 'program.ts']);
  const kinds = mode.isCluster ? ['--agents=2'] : ['--agents=2', '--processes'];

  test.each(kinds)('an item that allocates without end fails alone, under %s --memory=64', async (flag) => {
    const top = `const eat = task('eat', (n) => {
      if (n === 7) for (const kept = []; ; ) kept.push(new Array(100_000).fill(0.5));
    });`;
    const main = `
      const { results, failures } = await cluster.forEach(range(20), eat);
      say([results.length, ...failures.flatMap(({ index, error }) => [index, error.message])]);`;
    const ended = await run(program(top, main), flag, '--memory=64');
    expect(valuesOf(ended)).toEqual([[19, 7, expect.stringContaining('out of memory (its limit is 64 MB)')]]);
  });

  test.each(kinds)('an agent that cannot start is tried a few times, and its error shown, under %s', async (flag) => {
    const top = "if (isAgent) { console.log('start'); process.exit(9); } const idle = task('idle', () => {});";
    const { code, stdout, stderr } = await run(program(top, 'await cluster.run(idle)'), flag, '--agents=1');
    expect([code, stdout]).toEqual([1, 'start\n'.repeat(mode.isCluster ? 9 : 3)]);
    expect(stderr).toMatch(/^error: Agent \d+ on .* exited with code 9/);
  });

  test('more agents than the nodes could hold are refused before any starts', async () => {
    const top = `
      if (isAgent) say('started');
      const idle = agent('idle', () => {});
      const Idle = service('idle', class {});`;
    const main = `
      for (const agents of [2 ** 40, { perNode: 1e9 }, { perCpu: 1e9 }]) say(await failure(cluster.spawn(idle, { agents })));
      say(await failure(cluster.start(Idle, { replicas: 1e9 })));`;
    const refusal = expect.stringMatching(
      /^TOO_MANY_AGENTS \d+ agents were asked for, and .* at most \d+\. Ask for fewer/,
    );
    expect(valuesOf(await run(program(top, main)))).toEqual(Array(4).fill(refusal));
    const { code, stdout, stderr } = await run(program(top, "say('main')"), '--agents=1000000');
    expect([code, stdout, stderr]).toEqual([1, '', expect.stringMatching(/^error: 1000000 agents were asked for/)]);
  });

  if (!mode.isCluster) return;

  async function addNode(name, flags = [], env = {}) {
    const node = mode
      .project({ token: mode.dev().nodeToken })
      .start(['join', 'token', `--name=${name}`, '--cpus=4', '--bind=127.0.0.1', '--port=0', ...flags], env);
    await node.until(() => node.stderr.includes(`Node ${name} is ready`));
    return node;
  }

  test('nodes on which every agent dies are set aside, and no item fails for it', async () => {
    // The sound node holds back until the others have had items.
    const gate = join(temporaryFolder(), 'gate');
    const top = `const work = task('work', async (n, { node }) => {
      if (node.name !== 'node-3') process.exit(5);
      while (!existsSync(${JSON.stringify(gate)})) await sleep(20);
      return n;
    });`;
    const main = `
      const { results, failures } = await cluster.forEach(range(40), work);
      say([results.length, failures.length]);
      say(await cluster.run(work, 1));
      say((await cluster.onEachNode(work, 1)).failures.map(({ node }) => node));`;
    const master = mode.project({ 'program.ts': program(top, main) }).start(['run', '--per-cpu=2', 'program.ts']);
    const isSetAside = (node) => RegExp(`Node ${node} is set aside.*code 5`).test(master.stderr);
    await master.until(() => ['node-1', 'node-2'].every(isSetAside));
    writeFileSync(gate, '');
    expect(await master.ended, master.stderr).toBe(0);
    expect(valuesOf(master)).toEqual([[40, 0], 1, ['node-1', 'node-2']]);
  });

  test('a task that kills its agent on every node still fails, item by item', async () => {
    const main = 'say((await cluster.forEach(range(2), work)).failures.map(({ error }) => error.code))';
    const ended = await run(program("const work = task('work', () => process.exit(5));", main));
    expect(valuesOf(ended)).toEqual([['AGENT_DIED', 'AGENT_DIED']]);
  });

  test('a node keeps to its cap while several jobs ask at once', async () => {
    await addNode('small', ['--max-agents=2']);
    const gate = join(temporaryFolder(), 'gate');
    const top = `const hold = task('hold', async () => {
      console.log(process.pid);
      while (!existsSync(${JSON.stringify(gate)})) await sleep(10);
    });`;
    const source = program(top, 'await cluster.map(range(4), hold)');
    const jobs = [1, 2, 3].map(() =>
      mode.project({ 'program.ts': source }).start(['run', '--where=name=small', 'program.ts']),
    );
    await until(() => jobs.every(({ stdout, stderr }) => stdout !== '' || stderr !== ''));
    const pids = () => new Set(jobs.flatMap(({ stdout }) => stdout.match(/\d+/g) ?? []));
    await until(() => pids().size >= 2);
    expect([...pids()].filter(isRunning)).toHaveLength(2);
    writeFileSync(gate, '');
    for (const job of jobs) {
      const code = await job.ended;
      if (job.stdout === '') expect([code, job.stderr]).toEqual([1, expect.stringContaining('its limit of 2 agents')]);
      else expect(code).toBe(0);
    }
  });

  test('a visor that reports another patch release of Node is used', async () => {
    const version = process.versions.node.replace(/\d+$/, (patch) => String(Number(patch) + 1));
    const preload = `
      Object.defineProperty(process, 'version', { value: 'v${version}' });
      Object.defineProperty(process.versions, 'node', { value: '${version}' });`;
    await addNode('patched', [], { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(preload)}` });
    const source = program("const where = task('where', (_, { node }) => node.name);", 'say(await cluster.run(where))');
    expect(valuesOf(await run(source, '--where=name=patched', '--agents=1'))).toEqual(['patched']);
  });

  test('with its only node lost, a loop waits and then fails with what it has, and a spawn names the loss', async () => {
    const node = await addNode('only');
    const hang = JSON.stringify(join(temporaryFolder(), 'hang'));
    const top = `
      if (isAgent && existsSync(${hang})) { say('loading'); await sleep(1e6); }
      const work = task('work', (n) => (n < 3 ? n : sleep(1e6)));
      const idle = agent('idle', () => {});`;
    const main = `
      const where = { name: 'only' };
      let done = 0;
      const onProgress = (progress) => (done = progress.done);
      const loop = cluster.forEach(range(4), work, { where, onProgress }).catch((error) => error);
      while (done < 3) await sleep(10);
      appendFileSync(${hang}, '');
      say(await failure(cluster.spawn(idle, { where, agents: 1 })));
      const { code, message, partial } = await loop;
      say([code, message, partial.results.map(({ value }) => value), partial.lostNodes]);`;
    const master = mode
      .project({ 'program.ts': program(top, main) })
      .start(['run', '--agents=1', '--where=name=only', 'program.ts'], { VISOR_SILENCE_MS: '4000' });
    await master.until(() => master.stdout.includes('loading'));
    node.child.kill('SIGKILL');
    expect(await master.ended).toBe(0);
    expect(valuesOf(master).filter((value) => value !== 'loading')).toEqual([
      expect.stringMatching(/^NODE_LOST No node is left for this\. Node only was lost/),
      ['NODES_LOST', expect.stringContaining('within 8 s'), [0, 1, 2], ['only']],
    ]);
  });
});
