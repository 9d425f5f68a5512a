import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range, TaskError, task, VisorError } from 'taskvisor';
import { expect, test } from 'vitest';
import { temporaryFolder, until } from '../cluster/rig.js';
import { inEveryMode } from '../modes.js';
import * as tasks from './tasks.js';

const numbers = (count) => [...range(count)];

inEveryMode((mode) => {
  const cluster = mode.share(tasks.ENTRY, { agents: 3 });

  test('map gives the values in input order, for every kind of input', async () => {
    async function* slowly() {
      for (const n of range(50)) yield await new Promise((resolve) => setImmediate(resolve, n));
    }
    const expected = numbers(50).map((n) => n + 1);
    for (const items of [
      range(50),
      numbers(50),
      new Set(range(50)),
      numbers(50).keys(),
      Uint8Array.from(range(50)),
      slowly(),
    ]) {
      expect(await cluster().map(items, tasks.increment)).toEqual(expected);
    }
    expect(await cluster().map([], tasks.increment)).toEqual([]);
    expect(await cluster().map([].values(), tasks.increment)).toEqual([]);
  });

  test.each([tasks.increment, tasks.incrementLater])(
    '$name over many items loses and swaps none',
    async (increment) => {
      const values = await cluster().map(range(300_000), increment, { concurrency: 3 });
      expect(values.length).toBe(300_000);
      expect(values.findIndex((value, index) => value !== index + 1)).toBe(-1);
    },
  );

  test('map rejects with a TaskError that leads to the line that threw', async () => {
    const error = await cluster()
      .map(range(5, 20), tasks.failOn, { shared: [7] })
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(TaskError);
    expect(error).toBeInstanceOf(VisorError);
    expect(error).toMatchObject({ code: 'TASK_FAILED', index: 2, item: 7 });
    expect((await cluster().nodes()).map((node) => node.name)).toContain(error.node);
    expect(error.cause).toBeInstanceOf(RangeError);
    expect(error.cause).toMatchObject({ name: 'QuotaError', code: 'QUOTA', message: 'no room for 7' });
    expect(error.cause.cause.message).toBe('disk full');
    expect(error.cause).not.toHaveProperty('retry');
    const [, line] = /tasks\.ts:(\d+)/.exec(error.cause.stack);
    expect(readFileSync(tasks.ENTRY, 'utf8').split('\n')[line - 1]).toContain('throw new QuotaError');
  });

  test('a thrown value that is no error is wrapped in one', async () => {
    const { failures } = await cluster().forEach(['plain text', undefined], tasks.throwIt);
    expect(failures.map(({ error }) => error instanceof Error)).toEqual([true, true]);
    expect(failures[0].error.message).toContain('plain text');
  });

  test('forEach runs every item, and sorts successes and failures', async () => {
    const result = await cluster().forEach(range(2000), tasks.failOn, { shared: [1999, 3, 1200] });
    expect(result).toMatchObject({ completed: true, lostNodes: [] });
    expect(result.failures.map(({ index, item, ok }) => [index, item, ok])).toEqual(
      [3, 1200, 1999].map((n) => [n, n, false]),
    );
    expect(result.results.map(({ value }) => value)).toEqual(numbers(2000).filter((n) => ![3, 1200, 1999].includes(n)));
    expect(result.results[5]).toEqual({
      ok: true,
      index: 6,
      item: 6,
      value: 6,
      attempts: 1,
      agent: expect.any(Number),
      node: expect.any(String),
    });
  });

  test('a task knows its index, attempt, agent and node', async () => {
    const { results } = await cluster().forEach(['x', 'y', 'z'], tasks.whoAmI);
    const nodes = await cluster().nodes();
    for (const { index, agent, node, value } of results) {
      expect(value).toEqual({ index, attempt: 1, agent, node: nodes.find(({ name }) => name === node) });
    }
    expect(results.map(({ index }) => index)).toEqual([0, 1, 2]);
    const platform = { os: process.platform, cpu: process.arch, abi: process.versions.modules };
    for (const node of nodes) expect(node.platform).toMatchObject(platform);
  });

  test('each agent gets one copy of shared, as it was at the call', async () => {
    const shared = { seen: 0, text: 'then' };
    const pending = cluster().forEach(range(500), tasks.readShared, { shared });
    shared.text = 'later';
    const { results } = await pending;
    const firsts = results.filter(({ value }) => value.seen === 1);
    expect(firsts.length).toBe(new Set(results.map(({ agent }) => agent)).size);
    expect(new Set(results.map(({ value }) => value.text))).toEqual(new Set(['then']));
  });

  test('retries follow a throw, and attempts counts them', async () => {
    const { results, failures } = await cluster().forEach([1, 2, 3, 4], tasks.failUntil, { retries: 2 });
    expect(results.map(({ attempts, value }) => [attempts, value])).toEqual([
      [1, 1],
      [2, 2],
      [3, 3],
    ]);
    expect(failures).toMatchObject([{ index: 3, attempts: 3, error: { message: 'attempt 3' } }]);
  });

  mode.testIf('ownModules')('concurrency bounds the async items in each agent', async () => {
    expect(Math.max(...(await cluster().map(range(12), tasks.countRunning)))).toBe(1);
    expect(Math.max(...(await cluster().map(range(120), tasks.countRunning, { concurrency: 5 })))).toBe(5);
  });

  test('stop() is a break: forEach is not completed, map rejects, and an endless stream ends', async () => {
    const endless = range(Number.POSITIVE_INFINITY);
    const { completed, results } = await cluster().forEach(endless, tasks.stopAt, { shared: 100 });
    expect(completed).toBe(false);
    expect(results.map(({ value }) => value)).toContain(100);
    await expect(cluster().map(endless, tasks.stopAt, { shared: 5 })).rejects.toMatchObject({ code: 'LOOP_STOPPED' });
    const seen = [];
    for await (const { value } of cluster().stream(endless, tasks.stopAt, { shared: 500, ordered: true }))
      seen.push(value);
    expect(seen).toContain(500);
    expect(seen).toEqual(seen.toSorted((a, b) => a - b));
    expect(await cluster().run(tasks.stopAt, 1, { shared: 1 })).toBe(1);
  });

  test('onProgress counts up to the total', async () => {
    const seen = [];
    await cluster().forEach(range(100), tasks.failOn, {
      shared: [1, 2],
      onProgress: (progress) => seen.push(progress),
    });
    expect(seen.at(-1)).toEqual({ done: 100, failed: 2, total: 100 });
    expect(seen.length).toBeGreaterThan(1);
    expect(seen.every(({ done }, at) => at === 0 || done > seen[at - 1].done)).toBe(true);
  });

  test('a throw from the input or from onProgress ends the loop with that error', async () => {
    const broken = new Error('broken');
    function* items() {
      yield 1;
      throw broken;
    }
    await expect(cluster().map(items(), tasks.increment)).rejects.toBe(broken);
    const onProgress = () => items().throw(broken);
    await expect(cluster().map([1, 2], tasks.increment, { onProgress })).rejects.toBe(broken);
  });

  test('run takes its item as it is at the call, and many may be under way', async () => {
    const item = { n: 0 };
    const calls = numbers(5000).map((n) => cluster().run(tasks.echo, Object.assign(item, { n })));
    expect((await Promise.all(calls)).map(({ n }) => n)).toEqual(numbers(5000));
    await expect(cluster().run(tasks.failOn, 1, { shared: [1] })).rejects.toMatchObject({ index: 0, item: 1 });
  });

  test('onEachNode runs once on every node, even with fewer agents than nodes', async () => {
    const small = await mode.connect(tasks.ENTRY, { agents: 1 });
    const names = (await small.nodes()).map(({ name }) => name);
    const { results, failures, completed } = await small.onEachNode(tasks.whoAmI);
    expect(names.length).toBe(mode.isCluster ? 3 : 1);
    expect(results.map(({ index, node, value }) => [index, node, value.index, value.node.name])).toEqual(
      names.map((name, index) => [index, name, index, name]),
    );
    expect({ failures, completed }).toEqual({ failures: [], completed: true });
    expect((await small.onEachNode(tasks.throwIt, 'no')).failures.map(({ node }) => node)).toEqual(names);
  });

  test('a short loop is not held up by an endless one', async () => {
    const controller = new AbortController();
    const endless = cluster().forEach(range(Number.POSITIVE_INFINITY), tasks.increment, { signal: controller.signal });
    expect(await cluster().map(range(30), tasks.incrementLater)).toHaveLength(30);
    controller.abort();
    await expect(endless).rejects.toMatchObject({ code: 'ABORTED' });
  });

  mode.testIf('ownThread').each([
    ['at the start are shared by all the agents', 0],
    ['in the middle of one batch are taken back and spread', 50_000],
  ])('slow items %s', async (_, first) => {
    const meeting = { folder: temporaryFolder(), count: 3 };
    const items = numbers(60_000).map((n) => (n >= first && n < first + 3 ? meeting : 0));
    const { results } = await cluster().forEach(items, tasks.meet);
    expect(new Set(results.slice(first, first + 3).map(({ agent }) => agent)).size).toBe(3);
  });

  mode.testIf('ownThread')('calls do not wait behind a blocked agent', async () => {
    const gate = join(temporaryFolder(), 'gate');
    const blocked = cluster().run(tasks.blockUntil, gate);
    await until(() => existsSync(`${gate}.held`));
    const others = await Promise.all(numbers(200).map(() => cluster().run(tasks.blockUntil, '')));
    writeFileSync(gate, '');
    expect(others).not.toContain(await blocked);
  });

  test('mistakes are refused with the right form', async () => {
    await expect(cluster().map([1], (n) => n)).rejects.toThrow(/plain function[\s\S]*task\('double'/);
    if (mode.has('ownModules')) {
      const late = task(`late ${mode.name}`, () => 1);
      await expect(cluster().forEach([1], late)).rejects.toThrow(/"late \w+".* top level .* not inside main/);
    }
    expect(() => task('echo', () => 1)).toThrow(/Two tasks are named "echo"/);
    expect(() => task(() => 1)).toThrow(/takes a name/);
    await expect(cluster().map(5, tasks.echo)).rejects.toMatchObject({ code: 'BAD_ITEMS' });
    await expect(cluster().map(range(1e9), tasks.echo)).rejects.toMatchObject({ code: 'TOO_MANY_RESULTS' });
    await expect(cluster().map(Promise.resolve([]), tasks.echo)).rejects.toThrow('Await it first');
    await expect(cluster().map([1], tasks.echo, { concurrency: 0 })).rejects.toThrow(/"concurrency".*1 or more, not 0/);
    await expect(cluster().map([1], tasks.echo, { retry: 1 })).rejects.toThrow(/no option "retry".*retries/);
  });

  test('close rejects what is under way, and what comes after', async () => {
    const own = await mode.connect(tasks.ENTRY, { agents: 1 });
    expect(own.mode).toBe(mode.isCluster ? 'distributed' : 'local');
    const endless = mode.has('ownThread') ? 'spin' : 'never end';
    const pending = expect(own.run(tasks.act, endless)).rejects.toMatchObject({ code: 'CLUSTER_CLOSED' });
    await Promise.all([own.close(), own[Symbol.asyncDispose]()]);
    await pending;
    await expect(own.run(tasks.echo, 1)).rejects.toMatchObject({ code: 'CLUSTER_CLOSED' });
  });

  test('where picks nodes on a cluster, and is ignored in threads', async () => {
    const regionsOf = async (job, where) =>
      [...new Set((await job.map(range(20), tasks.whoAmI, { where })).map(({ node }) => node.region))].sort();
    const narrow = await mode.connect(tasks.ENTRY, { where: { region: 'c' } });
    if (!mode.isCluster) {
      expect(await regionsOf(narrow, { gpu: 'yes' })).toEqual(['local']);
      return;
    }
    const meetings = Array(20).fill({ folder: temporaryFolder(), count: 2 });
    const { results } = await cluster().forEach(meetings, tasks.meet, { where: { region: ['a', 'b'] } });
    const regions = new Map((await cluster().nodes()).map(({ name, region }) => [name, region]));
    expect(new Set(results.map(({ node }) => regions.get(node)))).toEqual(new Set(['a', 'b']));
    expect(await regionsOf(narrow, undefined)).toEqual(['c']);
    const refusal = { code: 'NO_MATCHING_NODE', message: expect.stringMatching(/gpu=yes.*region=a,b,c/) };
    await expect(regionsOf(cluster(), { gpu: 'yes' })).rejects.toMatchObject(refusal);
    await expect(mode.connect(tasks.ENTRY, { where: { gpu: 'yes' } })).rejects.toMatchObject(refusal);
  });
});
