import { range } from 'taskvisor';
import { expect, test } from 'vitest';
import { until } from '../cluster/rig.js';
import { inEveryMode } from '../modes.js';
import * as tasks from './failure-tasks.js';

inEveryMode((mode) => {
  const cluster = mode.share(tasks.ENTRY, { agents: 3 });

  test('maxFailures stops forEach, which keeps the outcomes so far', async () => {
    const options = { shared: [3, 5, 8], maxFailures: 3 };
    const { results, failures, completed } = await cluster().forEach(range(Infinity), tasks.failOn, options);
    expect([failures.map(({ item }) => item), completed]).toEqual([[3, 5, 8], false]);
    expect(results.length).toBeGreaterThan(0);
  });

  test('maxFailures ends a stream and closes its input, and a loop below it completes', async () => {
    let isClosed = false;
    function* items() {
      try {
        yield* range(Infinity);
      } finally {
        isClosed = true;
      }
    }
    let failed = 0;
    for await (const { ok } of cluster().stream(items(), tasks.alwaysFail, { maxFailures: 5, ordered: true })) {
      if (!ok) failed++;
    }
    expect(failed).toBeGreaterThanOrEqual(5);
    expect(isClosed).toBe(true);
    const below = await cluster().forEach(range(100), tasks.failOn, { shared: [1, 2], maxFailures: 3 });
    expect([below.results.length, below.completed]).toEqual([98, true]);
  });

  test('maxFailures counts items, not attempts, and must be 1 or more', async () => {
    const { results, completed } = await cluster().forEach(range(4), tasks.failHere, { retries: 2, maxFailures: 1 });
    expect([results.length, completed]).toEqual([4, true]);
    await expect(cluster().forEach([1], tasks.echo, { maxFailures: 0 })).rejects.toMatchObject({ code: 'BAD_OPTION' });
  });

  // 64 MiB in the stream, as much on its way from each of three agents, and what they were in the middle of.
  const MOST_AHEAD = Math.ceil((4 * 68 * 2 ** 20) / 100_000);

  test.each([
    ['failures', { fails: true }, false],
    ['results', { fails: false }, false],
    ['results, in order,', { fails: false }, true],
  ])('a stream whose %s grow large stops while its reader waits, and then goes on', async (_, how, ordered) => {
    const from = 100_000;
    // More large outcomes than may be ahead, so that a stream with no bound fails.
    const total = from + MOST_AHEAD + 200;
    let done = 0;
    let taken = 0;
    let doneAtHalt;
    let largeAhead = 0;
    const onProgress = (progress) => {
      done = progress.done;
    };
    const seen = new Uint8Array(total);
    const options = { shared: { from, ...how }, ordered, onProgress };
    for await (const { index } of cluster().stream(range(total), tasks.grow, options)) {
      seen[index]++;
      if (ordered && index !== taken) expect(index).toBe(taken);
      taken++;
      if (index >= from && taken <= doneAtHalt) largeAhead++;
      if (index < from || doneAtHalt !== undefined) continue;
      // Calls on every node queue behind the stream's items, so they return once those have run or were taken back.
      await until(async () => {
        const before = done;
        await cluster().onEachNode(tasks.echo);
        return done === before && done > taken;
      });
      doneAtHalt = done;
    }
    expect(largeAhead).toBeLessThan(MOST_AHEAD);
    expect(seen.every((count) => count === 1)).toBe(true);
  });

  if (!mode.isCluster) return;

  test('a node that lacks a tool fails few items, and none when they may be retried', async () => {
    const fresh = await mode.connect(tasks.ENTRY);
    const { failures } = await fresh.forEach(range(100), tasks.convert);
    expect(failures.length).toBeLessThanOrEqual(10);
    expect([...new Set(failures.map(({ node, error }) => `${node} ${error.code}`))]).toEqual(['node-2 ENOENT']);
    expect(await cluster().map(range(40), tasks.convert, { retries: 1 })).toHaveLength(40);
  });

  test('a node that is set aside for one task still runs others, and what is meant for it', async () => {
    await cluster().forEach(range(60), tasks.convert);
    const { results } = await cluster().forEach(range(30), tasks.echo);
    expect(results.map(({ node }) => node)).toContain('node-2');
    const { failures } = await cluster().onEachNode(tasks.convert);
    expect(failures.map(({ node }) => node)).toEqual(['node-2']);
  });
});
