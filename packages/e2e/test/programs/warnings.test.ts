import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../cluster/rig.js';
import { inBothModes } from '../modes.js';

const program = (top, run) => `${top}
  import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
  import { setTimeout as sleep } from 'node:timers/promises';
  import { isMainThread } from 'node:worker_threads';
  import { agent, main, range, service, task } from 'taskvisor';
  function isAgent() { return !isMainThread || !process.env.VISOR_HOME; }
  main(async (cluster) => { ${run} });`;

const warningsOf = ({ stderr }) => stderr.match(/^warn: .*/gm) ?? [];

inBothModes((mode) => {
  const start = (source, ...flags) => mode.project({ 'program.ts': source }).start(['run', ...flags, 'program.ts']);
  const run = (source, ...flags) => mode.project({ 'program.ts': source }).visor(['run', ...flags, 'program.ts']);
  const kinds = mode.isCluster ? ['--agents=2'] : ['--agents=2', '--processes'];

  test('built-ins of plain data travel by every route, and each other is named once for the job', async () => {
    const top = `
      const text = ({ query, headers }) => query.get('q') + headers.get('h');
      const pack = (extra) => ({ query: new URLSearchParams('q=1'), headers: new Headers({ h: '2' }), extra });
      const { signal } = new AbortController();
      const read = task('read', (item, { shared }) => pack([text(item) + text(shared), new TextDecoder()]));
      const talk = agent('talk', (self) => self.send(0, 'said', pack([text(self.args), new Response()])));
      const Reader = service('reader', class { read(value) { return pack([text(value), new Request('http://127.0.0.1/')]); } });`;
    const main = `
      const items = Array.from({ length: 50 }, () => pack(signal));
      const results = await cluster.map(items, read, { shared: pack(new Int32Array(new SharedArrayBuffer(4))) });
      const group = await cluster.spawn(talk, { agents: 2, args: pack(new Intl.Collator()) });
      const { body } = await group.receive('said');
      await group.done();
      const answer = await (await cluster.start(Reader)).read(pack(new Event('x')));
      await cluster.queue('forms').send(pack(new TextEncoder()));
      const taken = await cluster.queue('forms').accept();
      await cluster.cache('forms').set('key', pack(new AbortController()));
      const values = [results[49], body, answer, taken.value, await cluster.cache('forms').get('key')];
      console.log(...values.map(text), ...values.slice(0, 3).map(({ extra }) => extra[0]));`;
    const ended = await run(program(top, main), '--agents=2');
    expect([ended.code, ended.stdout], ended.stderr).toEqual([0, '12 12 12 12 12 1212 12 12\n']);
    expect(warningsOf(ended).map((line) => line.slice('warn: '.length, line.indexOf(',')))).toEqual([
      'shared.extra is a view of a SharedArrayBuffer',
      'item.extra is of type AbortSignal',
      'result.extra[1] is of type TextDecoder',
      'args.extra is of type Collator',
      'body.extra[1] is of type Response',
      'args[0].extra is of type Event',
      'result.extra[1] is of type Request',
      'value.extra is of type TextEncoder',
      'value.extra is of type AbortController',
    ]);
  });

  test.each(kinds)('an error in an idle agent is told once, with its line, under %s', async (flag) => {
    const gate = JSON.stringify(join(temporaryFolder(), 'gate'));
    const top = `
      async function save(n) { while (!existsSync(${gate})) await sleep(10); throw new Error('not saved: ' + n); }
      const work = task('work', (n) => void save(n));`;
    const main = `await cluster.map(range(20), work); writeFileSync(${gate}, ''); for await (const _ of process.stdin);`;
    const running = start(program(top, main), flag);
    await running.until(() => running.stderr.includes('Await every promise'));
    running.child.stdin.end();
    expect(await running.ended).toBe(0);
    expect(warningsOf(running)).toEqual([expect.stringMatching(/died of an uncaught error: not saved: \d+$/)]);
    expect(running.stderr).toMatch(/\n\s+at save \(.*program\.ts:2:\d+\)\n/);
  });

  test.each(kinds)('so is one that comes as the job closes, under %s', async (flag) => {
    // The pause holds the error back until the master has the result.
    const top = `const work = task('work', () => void setImmediate(() => {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
      Promise.reject(new Error('late'));
    }));`;
    const ended = await run(program(top, 'await cluster.run(work)'), flag);
    expect([ended.code, ...warningsOf(ended)]).toEqual([0, expect.stringMatching(/uncaught error: late$/)]);
  });

  test('so is one that ends an agent during another item, which then succeeds', async () => {
    const mark = JSON.stringify(join(temporaryFolder(), 'mark'));
    const top = `const work = task('work', async () => {
      if (existsSync(${mark})) return 'done';
      writeFileSync(${mark}, '');
      Promise.reject(new Error('stray'));
      await new Promise(() => {});
    });`;
    const ended = await run(program(top, 'console.log(await cluster.run(work))'), '--agents=1');
    expect(ended.stdout).toBe('done\n');
    expect(warningsOf(ended)).toContainEqual(expect.stringMatching(/uncaught error: stray$/));
  });

  test('and an idle agent that exits', async () => {
    const top = "const work = task('work', () => void setImmediate(() => process.exit(3)));";
    const ended = await run(program(top, 'await cluster.run(work)'), '--agents=1');
    expect(warningsOf(ended)).toEqual([expect.stringMatching(/exited with code 3\. It was idle\.$/)]);
  });

  test('a module that throws at two loads of three still runs a loop, a group and a service', async () => {
    const loads = JSON.stringify(join(temporaryFolder(), 'loads'));
    const top = `
      if (isAgent()) {
        appendFileSync(${loads}, '.');
        if (readFileSync(${loads}).length % 3 !== 0) throw new Error('not yet');
      }
      const one = task('one', () => 1);
      const two = agent('two', () => 2);
      const Three = service('three', class { get() { return 3; } });`;
    const main = `
      const [{ value }] = await (await cluster.spawn(two, { agents: 1 })).done();
      const three = await (await cluster.start(Three)).get();
      console.log(await cluster.run(one), value, three, readFileSync(${loads}).length);`;
    const ended = await run(program(top, main), '--agents=1');
    expect([ended.code, ended.stdout]).toEqual([0, '1 2 3 9\n']);
    expect(warningsOf(ended)).toEqual([expect.stringMatching(/later try\. The program failed to load.*not yet$/)]);
  });

  test.each(kinds)('memoryMb holds against --max-old-space-size in NODE_OPTIONS, under %s', async (flag) => {
    const top = `
      import { getHeapStatistics } from 'node:v8';
      const limit = task('limit', () => getHeapStatistics().heap_size_limit / 2 ** 20);`;
    const ended = await mode
      .project({ 'program.ts': program(top, 'console.log(await cluster.run(limit) < 300)') })
      .visor(['run', flag, '--memory=64', '--env=NODE_OPTIONS', 'program.ts'], {
        NODE_OPTIONS: '--max-old-space-size=4096',
      });
    expect(ended).toEqual({ code: 0, stdout: 'true\n', stderr: '' });
  });
});
