import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from 'taskvisor';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../cluster/rig.js';
import { inEveryMode } from '../modes.js';
import * as tasks from './tasks.js';

function counted(itemAt = (n) => n) {
  const input = { read: 0, closed: false };
  input.items = (function* () {
    try {
      for (;;) yield itemAt(input.read++);
    } finally {
      input.closed = true;
    }
  })();
  return input;
}

inEveryMode((mode) => {
  const cluster = mode.share(tasks.ENTRY, { agents: 3 });

  mode.testIf('ownThread')('outcomes come as they finish', async () => {
    const gate = join(temporaryFolder(), 'gate');
    const order = [];
    for await (const { index } of cluster().stream([gate, '', '', ''], tasks.blockUntil)) {
      if (order.push(index) === 3) writeFileSync(gate, '');
    }
    expect(order.at(-1)).toBe(0);
  });

  test('an ordered stream keeps input order, failures included', async () => {
    let next = 0;
    const failed = [];
    for await (const outcome of cluster().stream([...range(50_000)].values(), tasks.failOn, {
      ordered: true,
      shared: [9, 40_000],
    })) {
      if (outcome.index !== next || outcome.item !== next) expect(outcome.index).toBe(next);
      if (!outcome.ok) failed.push(next);
      next++;
    }
    expect({ next, failed }).toEqual({ next: 50_000, failed: [9, 40_000] });
  });

  test('a slow reader keeps an endless input unread, and break closes it', async () => {
    const input = counted();
    let taken = 0;
    for await (const outcome of cluster().stream(input.items, tasks.increment)) {
      expect(outcome.value).toBe(outcome.item + 1);
      // Far longer than the stream needs to produce its next outcome.
      await cluster().onEachNode(tasks.nap, 5);
      if (++taken === 40) break;
    }
    expect(input.read - taken).toBeLessThan(200);
    expect(input.closed).toBe(true);
  });

  mode.testIf('ownThread')('read-ahead has a bound while an ordered stream waits for its first item', async () => {
    const gate = join(temporaryFolder(), 'gate');
    const input = counted((n) => (n === 0 ? gate : ''));
    const onProgress = ({ done }) => done === 65_535 && writeFileSync(gate, '');
    for await (const { index } of cluster().stream(input.items, tasks.blockUntil, { ordered: true, onProgress })) {
      expect(index).toBe(0);
      break;
    }
    expect(input.read).toBeLessThan(66_000);
  });

  test('large items are read a few at a time, even after many small ones', async () => {
    const input = counted((n) => (n < 20_000 ? '' : Buffer.alloc(4 << 20)));
    for await (const { index } of cluster().stream(input.items, tasks.whoAmI)) if (index >= 20_000) break;
    expect(input.read).toBeLessThan(20_100);
  });

  test('an input that trickles does not hold back the items that it has given', async () => {
    let giveNext;
    async function* items() {
      for (const n of range(3)) {
        const asked = new Promise((resolve) => {
          giveNext = resolve;
        });
        yield n;
        await asked;
      }
    }
    const values = [];
    for await (const { value } of cluster().stream(items(), tasks.increment)) giveNext(values.push(value));
    expect(values).toEqual([1, 2, 3]);
  });

  test('what an input gave before it threw still has its outcomes', async () => {
    async function* items() {
      yield* [1, 2];
      throw new Error('unreadable');
    }
    const values = [];
    const reading = async () => {
      for await (const { value } of cluster().stream(items(), tasks.echo, { ordered: true })) values.push(value);
    };
    await expect(reading()).rejects.toThrow('unreadable');
    expect(values).toEqual([1, 2]);
  });

  test('an abort rejects even while outcomes are waiting', async () => {
    const controller = new AbortController();
    let taken = 0;
    const reading = async () => {
      for await (const _ of cluster().stream(range(4), tasks.echo, { signal: controller.signal })) {
        await cluster().onEachNode(tasks.nap, 5);
        controller.abort(++taken);
      }
    };
    await expect(reading()).rejects.toMatchObject({ name: 'AbortError', code: 'ABORTED', cause: 1 });
    expect(taken).toBe(1);
  });
});
