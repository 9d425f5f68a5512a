import { AsyncLocalStorage } from 'node:async_hooks';
import { range } from 'taskvisor';
import { expect, test } from 'vitest';
import { inEveryMode } from '../modes.js';
import * as tasks from './tasks.js';

class Row {
  n = 0;
}

const REFILLED = {
  'a Buffer': () => [Buffer.alloc(4), (block, n) => block.writeUInt32LE(n) && block, (block) => block.readUInt32LE()],
  'a view on one block': () => [
    Buffer.alloc(64),
    (block, n) => block.subarray(0, block.writeUInt32LE(n)),
    (view) => view.readUInt32LE(),
  ],
  'a block in new objects': () => [
    new Int32Array(1),
    (block, n) => ({ block: block.fill(n) }),
    ({ block }) => block[0],
  ],
  'a nested array': () => [{ list: [0] }, (row, n) => row.list.fill(n) && row, ({ list }) => list[0]],
  'an instance': () => [new Row(), (row, n) => Object.assign(row, { n }), ({ n }) => n],
  'a Date': () => [new Date(), (date, n) => date.setTime(n + 1) && date, (date) => date.getTime() - 1],
  'a Map': () => [new Map(), (map, n) => map.set('n', n), (map) => map.get('n')],
};

inEveryMode((mode) => {
  const cluster = mode.share(tasks.ENTRY, { agents: 3 });

  test.each(Object.keys(REFILLED))(
    'an item is what it was when it was read, if a generator refills %s',
    async (kind) => {
      const [reused, fill, read] = REFILLED[kind]();
      function* items() {
        for (const n of range(1000)) yield fill(reused, n);
      }
      async function* later() {
        yield* items();
      }
      expect((await cluster().map(items(), tasks.echo)).map(read)).toEqual([...range(1000)]);
      const { results } = await cluster().forEach(later(), tasks.echo);
      expect(results.map(({ item, value }) => [read(item), read(value)])).toEqual([...range(1000)].map((n) => [n, n]));
    },
  );

  test('an outcome has the very object that the program gave, whatever the program has noted on it', async () => {
    const parent = { count: 0 };
    const rows = [...range(50)].map((n) => Object.assign(new Row(), { n, parent }));
    for (const items of [rows, new Set(rows)]) {
      for await (const { item, index } of cluster().stream(items, tasks.echo)) {
        expect(item).toBe(rows[index]);
        parent.count++;
      }
    }
  });

  test('the objects of a short array may be changed once the loop is called', async () => {
    const block = Buffer.alloc(1);
    const loops = [...range(5)].map((n) => cluster().map([{ block: block.fill(n) }], tasks.echo));
    expect((await Promise.all(loops)).map(([item]) => item.block[0])).toEqual([0, 1, 2, 3, 4]);
  });

  test('a copy arrives as the item would: with holes, odd keys and refusals', async () => {
    const sparse = Object.assign([], { 1: 'one', name: 'named' });
    const odd = JSON.parse('{ "__proto__": 1 }');
    const cycle = { list: [] };
    cycle.list.push(cycle);
    const items = [sparse, odd, { save() {} }, cycle, { zero: -0, big: 1n, none: undefined }];
    const { results, failures } = await cluster().forEach(items.values(), tasks.echo);
    expect(results.map(({ value }) => Object.entries(value))).toEqual([0, 1, 4].map((at) => Object.entries(items[at])));
    expect(failures.map(({ error }) => error.message)).toEqual([
      expect.stringContaining('item.save'),
      expect.stringContaining('it is a cycle'),
    ]);
  });

  test("generators, onProgress and the code after a loop see their own caller's AsyncLocalStorage", async () => {
    const storage = new AsyncLocalStorage();
    const fresh = await mode.connect(tasks.ENTRY, { agents: 2 });
    async function serve() {
      const seen = new Set();
      const note = () => seen.add(storage.getStore());
      function* items() {
        try {
          for (const n of range(300)) yield note() && n;
        } finally {
          note();
        }
      }
      async function* later() {
        for (const n of items()) yield note() && n;
      }
      await fresh.map(items(), tasks.increment, { onProgress: note });
      await fresh.forEach(later(), tasks.stopAt, { shared: 20, onProgress: note });
      await fresh.onEachNode(tasks.increment, 1, { onProgress: note });
      for await (const _ of fresh.stream(later(), tasks.increment, { onProgress: note })) note();
      return [...seen];
    }
    expect(await Promise.all(['a', 'b', 'c'].map((name) => storage.run(name, serve)))).toEqual([['a'], ['b'], ['c']]);
  });
});
