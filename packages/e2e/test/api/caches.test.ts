import { randomBytes } from 'node:crypto';
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from 'taskvisor';
import { beforeAll, expect, test, vi } from 'vitest';
import { until } from '../cluster/rig.js';
import { inEveryMode, ownHome } from '../modes.js';
import { call, creator, ENTRY, readMany, takeTurns, watcher, writer } from './cache-users.js';

const MIB = 2 ** 20;

inEveryMode((mode) => {
  const home = ownHome();
  const cluster = mode.share(ENTRY, { agents: 2 });

  // These take longer than a lease, so they run beside the other tests, and the last one looks at them.
  let races: Promise<{ creators: number[]; values: number[] }[]>;
  beforeAll(() => {
    if (!mode.has('ownThread')) return;
    races = Promise.all(['spins', 'throws', 'exits'].map(race));
    races.catch(() => {});
  });

  async function race(first) {
    const log = join(mkdtempSync(join(home, 'race-')), 'log');
    writeFileSync(log, '');
    const ends = await (await cluster().spawn(creator, { agents: 2, args: { key: first, log, first } })).done();
    const creators = readFileSync(log, 'utf8').trim().split('\n').map(Number);
    return { creators, values: ends.filter(({ ok }) => ok).map(({ value }) => value) };
  }

  test('any string is a key of its own, and undefined is a value', async () => {
    const long = 'k'.repeat(600_000);
    const keys = [
      '',
      ' ',
      '*',
      '>',
      'a.b',
      'a..',
      '\0',
      '\n',
      '\ud800',
      '\ud801',
      '\ufffd',
      '__proto__',
      long,
      `${long}\ud800`,
    ];
    const cache = cluster().cache('any.name > *');
    await Promise.all(keys.map((key, at) => cache.set(key, at)));
    expect(
      await cluster().map(
        keys.map((key) => ['any.name > *', 'get', key]),
        call,
      ),
    ).toEqual([...keys.keys()]);
    expect(await cache.keys()).toEqual(keys.toSorted());
    expect(await cluster().cache('any').keys()).toEqual([]);

    await cache.set('*', undefined);
    await cache.delete('>');
    await cache.delete('never there');
    expect(await cache.getOrCreate('*', () => 'made')).toBeUndefined();
    const snapshot = await cache.snapshot();
    expect([snapshot.has('*'), snapshot.has('>'), snapshot.get(`${long}\ud800`)]).toEqual([true, false, 13]);
    expect(() => snapshot.set('a', 1)).toThrow(expect.objectContaining({ code: 'READ_ONLY' }));
  });

  test('values are copied both ways, and calls on a key keep their order', async () => {
    const cache = cluster().cache('copies');
    const value = Buffer.alloc(100_000, 1);
    const calls = [cache.set('key', 'first'), cache.delete('key'), cache.set('key', value)];
    value.fill(2);
    for (let time = 0; time < 4; time++) {
      const copy = await cache.get('key');
      expect(copy.equals(Buffer.alloc(100_000, 1))).toBe(true);
      copy.fill(3);
    }
    await Promise.all(calls);
  });

  test('a value may have 64 MiB, and no more', async () => {
    const cache = cluster().cache('large');
    const value = randomBytes(64 * MIB);
    await cache.set('key', value);
    const refusal = { code: 'VALUE_TOO_LARGE', message: expect.stringContaining('64 MiB') };
    await expect(cache.set('key', Buffer.alloc(65 * MIB))).rejects.toMatchObject(refusal);
    expect((await cache.get('key')).equals(value)).toBe(true);
    await cluster().run(call, ['large', 'set', 'key', value.subarray(0, 2 * MIB)]);
    expect((await cache.get('key')).equals(value.subarray(0, 2 * MIB))).toBe(true);
  });

  test('mistakes are named', async () => {
    for (const args of [[''], [7], ['x'.repeat(201)], ['\ud800'], ['a', { ttl: 0 }], ['a', { tll: 1 }]]) {
      expect(() => cluster().cache(...args)).toThrow(expect.objectContaining({ code: 'BAD_OPTION' }));
    }
    const cache = cluster().cache('mistakes');
    await expect(cache.get(1)).rejects.toThrow('The key of a cache must be a string, not 1.');
    await expect(cache.getOrCreate('key', 1)).rejects.toMatchObject({ code: 'BAD_OPTION' });
    await expect(cache.getOrCreate('key', () => () => {})).rejects.toMatchObject({ code: 'VALUE_NOT_SENDABLE' });
    expect(await cache.getOrCreate('key', () => 1)).toBe(1);
  });

  test('a ttl belongs to the entry, and holds in memory too', async () => {
    const [brief, lasting] = [cluster().cache('ttl', { ttl: 2000 }), cluster().cache('ttl')];
    await brief.set('renewed', 1);
    await lasting.set('renewed', 2);
    await cluster().cache('ttl', { ttl: 3_600_000 }).set('hour', 3);
    const startMs = performance.now();
    await brief.set('brief', 4);
    await until(async () => (await lasting.get('brief')) === undefined);
    // The store's clock is known to within a second.
    expect(performance.now() - startMs).toBeGreaterThan(900);
    expect(await brief.snapshot().then(Object.fromEntries)).toEqual({ renewed: 2, hour: 3 });
    expect(await brief.keys()).toEqual(['hour', 'renewed']);
  });

  test('a write is seen by the tasks, master and agents that hear of it, though they had the key in memory', async () => {
    const cache = cluster().cache('hot');
    for (const round of range(10)) {
      await cache.set('key', round);
      expect(await cluster().map(Array(4).fill(['hot', 'key', 3]), readMany)).toEqual(Array(4).fill(round));
      expect([await cache.get('key'), await cache.get('key')]).toEqual([round, round]);
      await cluster().run(call, ['hot', 'delete', 'key']);
      expect(await cache.get('key')).toBeUndefined();
    }
    async function* writeThenYield() {
      for (const round of range(30)) {
        await cache.set('key', round);
        yield ['hot', 'key', 3];
      }
    }
    const seen = await cluster().map(writeThenYield(), readMany);
    expect(seen.filter((value, round) => !(value >= round))).toEqual([]);
    const group = await cluster().spawn(takeTurns, { agents: 2 });
    expect((await group.done()).map(({ value }) => value)).toEqual(Array(2).fill([...range(10)]));
  });

  test("a master that hears of a write in one job sees it through another job's cache", async () => {
    const cache = (await mode.connect(ENTRY, { agents: 1 })).cache('two jobs');
    for (const round of range(5)) {
      await cluster().run(call, ['two jobs', 'set', 'key', round]);
      expect([await cache.get('key'), await cache.get('key')]).toEqual([round, round]);
    }
  });

  test('a key in memory follows a change that nobody speaks of', async () => {
    await cluster().cache('watched').set('key', 'old');
    const group = await cluster().spawn(watcher, { agents: 1, args: 'watched' });
    expect((await group.receive('watching')).body).toBe('old');
    await cluster().cache('watched').set('key', 'new');
    expect(await group.done()).toMatchObject([{ value: 'new' }]);
  });

  test('getOrCreate runs once for many callers in one thread', async () => {
    const create = vi.fn(async () => ({}));
    const values = await Promise.all([...range(50)].map(() => cluster().cache('created').getOrCreate('here', create)));
    expect([create.mock.calls.length, new Set(values).size]).toEqual([1, 50]);
  });

  test.each([
    {
      by: 'the same thread',
      change: (...args) =>
        cluster()
          .cache(args[0])
          [args[1]](...args.slice(2)),
    },
    { by: 'a task', change: (...args) => cluster().run(call, args) },
  ])('what $by sets or deletes while a key is being created stands', async ({ by, change }) => {
    const cache = cluster().cache(by);
    const createDuring = (key, old, ...changes) =>
      cache.getOrCreate(key, async () => {
        for (const [method, ...args] of changes) await change(by, method, ...args);
        return old;
      });
    for (const old of ['old', 'large'.repeat(200_000)]) {
      expect(await createDuring('set', old, ['set', 'set', 'new'])).toBe('new');
      expect(await createDuring('deleted', old, ['delete', 'deleted'])).toBe(old);
      expect(await createDuring('both', old, ['set', 'both', 'new'], ['delete', 'both'])).toBe(old);
      expect(await createDuring('kept', old, ['delete', 'other'], ['keys'], ['snapshot'], ['get', 'kept'])).toBe(old);
      expect(await cache.snapshot().then(Object.fromEntries)).toEqual({ set: 'new', kept: old });
      expect(await cache.getOrCreate('deleted', () => 'anew')).toBe('anew');
      for (const key of await cache.keys()) await cache.delete(key);
    }
  });

  mode.testIf('command')(
    'a key that is being created is not listed, and is not stored once the command has cleared its cache',
    async () => {
      const cache = cluster().cache('cleared');
      const visor = (...args) => mode.project({}).visor(['cache', ...args], { VISOR_HOME: home });
      await cache.set('other', 1);
      await cache.getOrCreate('key', async () => {
        expect([await cache.keys(), (await cache.snapshot()).size]).toEqual([['other'], 1]);
        expect(await visor('clear', 'cleared')).toMatchObject({ stderr: expect.stringContaining('Removed 1 key') });
        return 'old';
      });
      expect(await cache.keys()).toEqual([]);
    },
  );

  mode.testIf('ownThread')('a snapshot is one moment, while writes and deletions go on', async () => {
    const group = await cluster().spawn(writer, { agents: 2 });
    await Promise.all([group.receive('writing'), group.receive('writing')]);
    const firsts = new Set();
    while (firsts.size < 15) {
      const snapshot = await cluster().cache('moving').snapshot();
      for (const id of [1, 2]) {
        const of = (kind) => [...snapshot].filter(([key]) => key.startsWith(`${id} ${kind}`)).map(([, round]) => round);
        const [rounds, tokens] = [of('key'), of('token')];
        expect(rounds).toEqual(rounds.toSorted((a, b) => b - a));
        expect(rounds[0] - rounds[7]).toBeLessThanOrEqual(1);
        expect([1, 2]).toContain(tokens.length);
        expect([0, 1]).toContain(rounds[0] - Math.max(...tokens));
      }
      firsts.add(snapshot.get('1 key 0'));
    }
    await group.kill();
    // They were killed in the middle of writing.
    await cluster().cache('moving').set('after', 1);
  });

  mode.testIf('command')('another job finds what was cached, and the command lists and clears it', async () => {
    const job = await mode.connect(ENTRY, { agents: 1, processes: !mode.isCluster });
    const closed = job.cache('kept too');
    await closed.set('key', 1);
    await job.run(call, ['kept', 'set', 'key', new Map([[1n, new Date(0)]])]);
    await job.close();
    await expect(closed.get('key')).rejects.toMatchObject({ code: 'CLUSTER_CLOSED' });
    const cache = cluster().cache('kept');
    expect(await cache.get('key')).toEqual(new Map([[1n, new Date(0)]]));

    const visor = (...args) => mode.project({}).visor(['cache', ...args], { VISOR_HOME: home });
    const [table, json] = await Promise.all([visor('ls'), visor('ls', '--json')]);
    expect(table.stdout).toMatch(/^kept +1 +\d+$/m);
    expect(JSON.parse(json.stdout)).toContainEqual({ name: 'kept', keys: 1, bytes: expect.any(Number) });
    expect(await visor('clear', 'kept')).toMatchObject({ code: 0, stderr: expect.stringContaining('Removed 1 key') });
    await until(async () => (await cache.get('key')) === undefined);
    expect(await cluster().cache('kept too').keys()).toEqual(['key']);
  });

  mode.testIf('ownThread')(
    'a creator keeps its turn while it blocks past a lease, and loses it if it throws or dies',
    async () => {
      const [spins, ...others] = await races;
      expect(spins).toEqual({ creators: [spins.values[0]], values: [spins.values[0], spins.values[0]] });
      for (const { creators, values } of others) expect(creators).toEqual([3 - values[0], ...values]);
    },
  );
});
