import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from 'taskvisor';
import { expect, test } from 'vitest';
import { temporaryFolder, until } from '../cluster/rig.js';
import { inEveryMode } from '../modes.js';
import { act, block, blockUntil, ENTRY, whoAmI } from './tasks.js';

function runLog() {
  const file = join(temporaryFolder(), 'runs');
  const lines = () => (existsSync(file) ? readFileSync(file, 'utf8').trim().split('\n') : []);
  return { file, lines, count: (line) => lines().filter((each) => each === String(line)).length };
}

const among = (count, others, at, what) => [...range(count)].map((n) => (n === at ? what : others));

inEveryMode((mode) => {
  const cluster = mode.share(ENTRY, { agents: 2 });

  mode.testIf('ownThread')('a timeout stops an endless loop, and charges no other item', async () => {
    const { results, failures } = await cluster().forEach(among(500, 'fine', 300, 'spin'), act, { timeout: 1000 });
    expect(failures).toMatchObject([{ index: 300, attempts: 1, error: { code: 'TIMEOUT' } }]);
    expect(results.map(({ attempts }) => attempts)).toEqual(Array(499).fill(1));
  });

  mode.testIf('ownThread')('an item that timed out is retried', async () => {
    const { results } = await cluster().forEach(['block once'], act, { timeout: 1000, retries: 1 });
    expect(results).toMatchObject([{ value: 'recovered', attempts: 2 }]);
  });

  mode.testIf('ownThread')('among concurrent items, only the one that holds the thread times out', async () => {
    const items = among(20, 'wait', 2, 'wait, then block');
    const { results, failures } = await cluster().forEach(items, act, { timeout: 3000, concurrency: 4 });
    expect(failures).toMatchObject([{ index: 2, error: { code: 'TIMEOUT' } }]);
    expect(results.map(({ attempts }) => attempts)).toEqual(Array(19).fill(1));
  });

  test("a timeout aborts an async item's signal", async () => {
    const runs = runLog();
    const call = cluster().run(act, 'wait for the signal', { timeout: 1000, shared: runs.file });
    await expect(call).rejects.toMatchObject({ cause: { code: 'TIMEOUT' } });
    expect(runs.lines()).toEqual(['0', 'aborted TIMEOUT']);
  });

  test('an agent in which a timed-out item goes on is replaced', async () => {
    const one = await mode.connect(ENTRY, { agents: 1 });
    await expect(one.run(act, 'never end', { timeout: 20 })).rejects.toMatchObject({ cause: { code: 'TIMEOUT' } });
    await until(async () => (await one.run(whoAmI)).agent === 2);
    expect((await one.run(whoAmI)).agent).toBe(2);
  });

  test('an abort rejects, and reaches the running items', async () => {
    const runs = runLog();
    const controller = new AbortController();
    const options = { signal: controller.signal, shared: runs.file };
    const loop = cluster().forEach(Array(100).fill('wait for the signal'), act, options);
    await until(() => runs.lines().length === 2);
    controller.abort(new Error('enough'));
    await expect(loop).rejects.toMatchObject({ code: 'ABORTED', cause: { message: 'enough' } });
    await until(() => runs.count('aborted CANCELLED') === 2);
    expect(runs.lines()).toHaveLength(4);
    await expect(cluster().map([], act, options)).rejects.toMatchObject({ code: 'ABORTED' });
  });

  mode.testIf('ownThread')('an aborted endless item does not keep its agent', async () => {
    const one = await mode.connect(ENTRY, { agents: 1 });
    const runs = runLog();
    const controller = new AbortController();
    const call = one.run(act, 'block', { signal: controller.signal, shared: runs.file });
    await until(() => runs.count(0) === 1);
    controller.abort();
    await expect(call).rejects.toMatchObject({ code: 'ABORTED' });
    expect(await one.run(act, 'next')).toBe('next');
  });

  mode.testIf('ownThread')('a master that is busy after an abort does not take the agent for stuck', async () => {
    const one = await mode.connect(ENTRY, { agents: 1 });
    const gate = join(temporaryFolder(), 'gate');
    const controller = new AbortController();
    const call = one.run(blockUntil, gate, { signal: controller.signal });
    await until(() => existsSync(`${gate}.held`));
    // From here the event loop comes to its timers before it reads any message.
    await new Promise(setImmediate);
    controller.abort();
    writeFileSync(gate, '');
    block(2500);
    await expect(call).rejects.toMatchObject({ code: 'ABORTED' });
    expect((await one.run(whoAmI)).agent).toBe(1);
  });

  mode.testIf('ownThread')('an item that exits fails alone, after three deaths, with the exit code', async () => {
    const runs = runLog();
    const { results, failures } = await cluster().forEach(among(200, 'fine', 7, 'exit'), act, { shared: runs.file });
    expect(failures).toMatchObject([{ index: 7, attempts: 3, error: { code: 'AGENT_DIED' } }]);
    expect(failures[0].error.message).toContain('exited with code 0');
    expect(results.map(({ attempts }) => attempts)).toEqual(Array(199).fill(1));
    expect(runs.count(7)).toBe(3);
  });

  mode.testIf('ownThread')('an item that kills its agent once runs again, whatever retries says', async () => {
    expect(await cluster().map(['fine', 'exit once'], act)).toEqual(['fine', 'recovered']);
  });

  mode.testIf('ownThread')('an uncaught throw among concurrent items is pinned on the right one', async () => {
    const { results, failures } = await cluster().forEach(among(30, 'wait', 9, 'throw later'), act, { concurrency: 5 });
    expect(failures).toMatchObject([{ index: 9, error: { code: 'AGENT_DIED', cause: { name: 'SyntaxError' } } }]);
    expect(results).toHaveLength(29);
  });
});
