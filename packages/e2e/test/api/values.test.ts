import { range } from 'taskvisor';
import { expect, test } from 'vitest';
import { inEveryMode } from '../modes.js';
import * as tasks from './tasks.js';

inEveryMode((mode) => {
  const cluster = mode.share(tasks.ENTRY, { agents: 2 });

  test('values come back as they went', async () => {
    const values = [
      Buffer.from('bytes'),
      new Map([[{ a: 1 }, new Set([2n ** 80n])]]),
      Float64Array.of(0.5, -0),
      undefined,
      null,
      -0,
      Number.NaN,
      '\ufeff\ud800',
      new Date(5),
      /a/giu,
      new URL('http://127.0.0.1/a?b'),
      { nested: [{ missing: undefined }] },
    ];
    expect(await cluster().map(values, tasks.echo)).toStrictEqual(values);
    for (const value of values) expect(await cluster().run(tasks.echo, value)).toStrictEqual(value);
  });

  test('an item that cannot travel fails alone, with its path', async () => {
    const items = [...range(3000)].map((n) => (n % 1000 === 999 ? { user: { save() {} } } : n));
    const { results, failures } = await cluster().forEach(items, tasks.echo, { retries: 2 });
    expect(results).toHaveLength(2997);
    expect(failures.map(({ index }) => index)).toEqual([999, 1999, 2999]);
    expect(failures[0].error.message).toContain('item.user.save');
    await expect(cluster().run(tasks.echo, items[999])).rejects.toThrow('item.user.save');
    await expect(cluster().map([1], tasks.echo, { shared: items[999] })).rejects.toThrow('shared.user.save');
  });

  test('a result that cannot travel fails alone, with its path', async () => {
    const { results, failures } = await cluster().forEach(range(10), tasks.unsendable);
    expect(results).toHaveLength(9);
    expect(failures).toMatchObject([{ index: 3, error: { message: expect.stringContaining('result.user.save') } }]);
  });

  test('a result is copied when it is returned, so a task may use one object for all', async () => {
    const values = await cluster().map(range(2000), tasks.reuse);
    expect(values.map(({ n, bytes }) => [n, bytes[0]])).toEqual([...range(2000)].map((n) => [n, n % 256]));
  });

  test('a long array of integers is taken as it is at the call, with whatever else is in it', async () => {
    for (const last of [-(2 ** 31), 2 ** 31, -0, 0.5, '1', undefined]) {
      const items = [...Array(2000).keys(), last];
      const expected = [...items];
      const values = cluster().map(items, tasks.echo);
      items.fill(7);
      expect(await values).toEqual(expected);
    }
  });

  test('large items in a row are each copied at the call, and no result changes later', async () => {
    const bytes = Buffer.alloc(5 << 20);
    const echo = (fill) => cluster().run(tasks.echo, bytes.fill(fill));
    const results = [await echo(0), ...(await Promise.all([echo(1), echo(2)])), await echo(3)];
    expect(results.map((result, fill) => result.equals(bytes.fill(fill)))).toEqual([true, true, true, true]);
  });

  test('a result of 100 MB is intact, and one over the limit fails alone', async () => {
    const { results, failures } = await cluster().forEach([[100e6, 7], [2 ** 30 + 1], [1]], tasks.allocate);
    expect(results.map(({ value }) => value.length)).toEqual([100e6, 1]);
    expect(results[0].value.equals(Buffer.alloc(100e6, 7))).toBe(true);
    expect(failures).toMatchObject([{ index: 1, error: { code: 'VALUE_TOO_LARGE' } }]);
    expect(failures[0].error.message).toMatch(/at least 1,073,741,8\d\d bytes, and the limit is 1,073,741,824/);
  });

  test('an item nested more than 500 deep fails alone, with its path', async () => {
    const nested = (depth) => Array.from({ length: depth }).reduce((inner) => ({ inner }), 0);
    const { results, failures } = await cluster().forEach([nested(500), nested(501)], tasks.echo);
    expect(results).toMatchObject([{ index: 0, value: nested(500) }]);
    expect(failures).toMatchObject([{ index: 1, error: { code: 'VALUE_TOO_DEEP' } }]);
    expect(failures[0].error.message).toMatch(/item\.inner.*500/);
  });
});
