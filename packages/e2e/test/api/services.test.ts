import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { range } from 'taskvisor';
import { expect, onTestFinished, test } from 'vitest';
import { isRunning, ROOT, temporaryFolder, until } from '../cluster/rig.js';
import { inEveryMode } from '../modes.js';
import { Broken, Counter, ENTRY } from './services.js';

const MIB = 2 ** 20;
const times = (count, call) => Promise.all([...range(count)].map((n) => call(n)));
const failureOf = (call) =>
  call.then(
    (value) => expect.unreachable(`The call gave ${value}`),
    (error) => error,
  );

function runLog() {
  const file = join(temporaryFolder(), 'runs');
  return { file, replicas: () => readFileSync(file, 'utf8').trim().split('\n') };
}

inEveryMode((mode) => {
  const cluster = mode.share(ENTRY, { agents: 1 });

  async function start(options) {
    const counter = await cluster().start(Counter, options);
    onTestFinished(() => cluster().stop(counter));
    return counter;
  }

  test('a service is made from its args, and keeps its state between calls', async () => {
    const counter = await start({ args: [40, new Set([1n])] });
    expect([await counter.add(1), await counter.add(1)]).toEqual([41, 42]);
    expect((await counter.state()).note).toEqual(new Set([1n]));
    expect(await counter.inherited()).toBe('from the base class');

    const values = [undefined, -0, new Map([[1, new Date(5)]]), Buffer.from('abc')];
    expect(await counter.echo(...values)).toEqual(values);
  });

  test('calls start in the order made, and a waiting call holds up no other', async () => {
    const counter = await start();
    const waiting = counter.wait();
    await times(2000, (n) => counter.record(n));
    const { id, started } = await counter.state();
    expect(started).toEqual([...range(2000)]);
    await counter.release();
    expect(await waiting).toBe(id);
  });

  test('a call rejects with the error thrown, and fails alone', async () => {
    const counter = await start({ args: [5] });
    const error = await failureOf(counter.fail());
    expect(error).toBeInstanceOf(RangeError);
    expect(error).toMatchObject({ message: 'no room', code: 'QUOTA', cause: { message: 'disk full' } });
    expect(error.stack).toMatch(/services\.ts:\d+/);

    await expect(counter.subtract(1)).rejects.toMatchObject({ code: 'UNKNOWN_METHOD' });
    await expect(counter.throwIt('just text')).rejects.toThrow(/just text/);
    await expect(counter.echo({ save() {} })).rejects.toMatchObject({ code: 'VALUE_NOT_SENDABLE' });
    await expect(counter.unsendable()).rejects.toMatchObject({ code: 'VALUE_NOT_SENDABLE' });
    expect(await counter.add(1)).toBe(6);
  });

  test('a stream gives its values in order, and then its error', async () => {
    const counter = await start();
    const seen = [];
    const read = async (stream) => {
      for await (const n of stream) seen.push(n);
    };
    await read(counter.count(3000));
    await expect(read(counter.count(2, 'ran dry'))).rejects.toThrow('ran dry');
    expect(seen).toEqual([...range(3000), 0, 1]);
  });

  test('an endless stream waits for its reader, and break ends its generator', async () => {
    const counter = await start();
    for await (const block of counter.blocks(MIB)) {
      expect(block.equals(Buffer.alloc(MIB, 0))).toBe(true);
      // Each round trip gives the generator another chance to run ahead.
      for (const _ of range(200)) expect((await counter.state()).produced).toBeLessThan(4);
      expect((await counter.state()).openStreams).toBe(1);
      break;
    }
    await until(async () => (await counter.state()).openStreams === 0);
  });

  test('calls are spread over the replicas, and avoid those that are busy', async () => {
    const counter = await start({ replicas: 3 });
    const states = await times(30, () => counter.state());
    const ids = [...new Set(states.map(({ id }) => id))];
    expect(ids.map((id) => states.filter((state) => state.id === id).length)).toEqual([10, 10, 10]);
    expect(new Set(states.map(({ pid }) => pid)).size).toBe(mode.hasProcesses ? 3 : 1);

    const waiting = [counter.wait(), counter.wait()];
    const idle = new Set();
    for (const _ of range(20)) idle.add(await counter.whoLater());
    expect(idle.size).toBe(1);
    await times(30, () => counter.release());
    expect(new Set([...idle, ...(await Promise.all(waiting))])).toEqual(new Set(ids));
  });

  mode.testIf('ownThread')(
    'a call that may have run rejects, and its replica starts again with fresh state',
    async () => {
      const counter = await start({ args: [10] });
      const log = runLog();
      await counter.add(5);
      await expect(counter.dieOnce(log.file)).rejects.toMatchObject({ code: 'CALL_LOST' });

      const { id, total } = await counter.state();
      expect(total).toBe(10);
      expect(log.replicas()).toHaveLength(1);
      expect(log.replicas()).not.toContain(id);
    },
  );

  mode.testIf('ownThread')('with one of three replicas killed under load, no idempotent call fails', async () => {
    const counter = await start({ replicas: 3, idempotent: ['whoLater', 'dieOnce'] });
    const log = runLog();
    const answered = new Set();
    // The load goes on until the fourth replica, which replaces the lost one, has answered too.
    const load = times(30, async () => {
      while (answered.size < 4) answered.add(await counter.whoLater());
    });
    await until(() => answered.size === 3);
    const survivor = await counter.dieOnce(log.file);
    await load;

    const [victim, ...others] = log.replicas();
    expect(others).toEqual([survivor]);
    expect(survivor).not.toBe(victim);
  });

  if (mode.hasProcesses) {
    test('a replica that gets SIGKILL fails only the calls that are not idempotent', async () => {
      const counter = await start({ replicas: 3, idempotent: ['whoLater', 'release'] });
      const { pid } = await counter.state();
      const waiting = Promise.allSettled([...range(3)].map(() => counter.wait()));
      const repeatable = times(300, () => counter.whoLater());
      process.kill(pid, 'SIGKILL');
      expect(await repeatable).toHaveLength(300);
      await times(30, () => counter.release());
      expect((await waiting).flatMap(({ reason }) => reason?.code ?? [])).toEqual(['CALL_LOST']);
    });
  }

  if (mode.isCluster) {
    test('a where that no node matches is refused', async () => {
      await expect(start({ where: { region: 'z' } })).rejects.toMatchObject({ code: 'NO_MATCHING_NODE' });
    });
  }

  test('around sees each call at the caller, and may refuse it or change its result', async () => {
    const calls = [];
    const counter = await start({
      async around(call, next) {
        calls.push(call);
        if (call.args[0] < 0) throw new Error('only upwards');
        return `total ${await next()}`;
      },
    });
    await expect(counter.add(-1)).rejects.toThrow('only upwards');
    expect(await counter.add(2)).toBe('total 2');
    expect(calls).toEqual([-1, 2].map((amount) => ({ service: 'counter', method: 'add', args: [amount] })));
  });

  test('a call that outlasts the timeout rejects', async () => {
    const counter = await start({ timeout: 300 });
    await expect(counter.wait()).rejects.toMatchObject({ code: 'TIMEOUT' });
  });

  mode.testIf('ownThread')(
    'stop lets calls finish, refuses new ones, ends the replicas, and may be repeated',
    async () => {
      const counter = await start();
      const { id, pid } = await counter.state();
      const beat = join(temporaryFolder(), 'beat');
      await counter.beat(beat);
      await until(() => existsSync(beat));
      const underWay = counter.whoLater();

      await cluster().stop(counter);
      await cluster().stop(counter);
      expect(await underWay).toBe(id);
      await expect(counter.add(1)).rejects.toMatchObject({ code: 'SERVICE_STOPPED' });
      if (mode.hasProcesses) await until(() => !isRunning(pid));
      rmSync(beat);
      // Starting another takes many beats.
      await start();
      expect(existsSync(beat)).toBe(false);
    },
  );

  test('stop answers the calls under way, and refuses new ones', async () => {
    const counter = await start();
    const { id } = await counter.state();
    const underWay = counter.whoLater();
    await cluster().stop(counter);
    expect(await underWay).toBe(id);
    await expect(counter.add(1)).rejects.toMatchObject({ code: 'SERVICE_STOPPED' });
  });

  test('a constructor that throws fails start, with its error', async () => {
    const error = await failureOf(cluster().start(Broken, { replicas: 2 }));
    expect(error).toMatchObject({ name: 'TypeError', message: 'the index is missing' });
  });

  test.each([{ replicas: 0 }, { replicas: 1.5 }, { timeout: -1 }, { args: 5 }, { around: 1 }, { idempotent: ['ad'] }])(
    'the options %o are refused',
    async (options) => {
      await expect(start(options)).rejects.toMatchObject({ code: 'BAD_OPTION' });
    },
  );

  test('closing the cluster rejects the calls under way', async () => {
    const own = await mode.connect(ENTRY, { agents: 1 });
    const waiting = failureOf((await own.start(Counter)).wait());
    await own.close();
    expect(await waiting).toMatchObject({ code: 'CLUSTER_CLOSED' });
    await expect(own.start(Counter)).rejects.toMatchObject({ code: 'CLUSTER_CLOSED' });
  });

  mode.testIf('command')('examples/fuzzy-names.ts finds Jensen for Jensn', async () => {
    expect(await mode.project({}).visor(['run', join(ROOT, 'examples', 'fuzzy-names.ts')])).toEqual({
      code: 0,
      stdout: 'Jensn -> Jensen\nNgyuen -> Nguyen\nKovalsky -> Kowalski\n',
      stderr: '',
    });
  });
});
