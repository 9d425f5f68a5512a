import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'taskvisor';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ROOT, temporaryFolder, until } from '../cluster/rig.js';
import { inEveryMode, ownHome, project, withoutCluster } from '../modes.js';
import * as programs from './queue-programs.js';

const ENTRY = new URL('./queue-programs.ts', import.meta.url);
const MIB = 1 << 20;
const LEASE_MS = 10_000;

const numbers = (count) => Array.from({ length: count }, (_, n) => n);
const ascending = (values) => [...values].sort((a, b) => a - b);
const codeOf = (code, words = '') => ({ code, message: expect.stringContaining(words) });

async function first(count, stream) {
  const outcomes = [];
  for await (const outcome of stream) if (outcomes.push(outcome) === count) break;
  return outcomes;
}

inEveryMode((mode) => {
  const home = ownHome();
  const cluster = mode.share(ENTRY, { agents: 2 });

  async function queueOf(values = []) {
    const queue = cluster().queue(randomUUID());
    await Promise.all(values.map((value) => queue.send(value)));
    return queue;
  }

  async function rest(queue) {
    const items = [];
    const next = () => queue.accept({ timeout: 0 });
    for (let item = await next(); item; item = await next()) items.push(item);
    await Promise.all(items.map((item) => item.ack()));
    return items.map(({ value, attempts }) => [value, attempts]);
  }

  describe('send and receive', () => {
    test('sends that are not awaited keep their order, and each value is copied at the call', async () => {
      const queue = await queueOf();
      const value = { n: 0, when: new Date(5), tags: new Set([1n]) };
      await Promise.all(numbers(20).map((n) => queue.send(Object.assign(value, { n }))));
      for (const n of numbers(20)) expect(await queue.receive()).toEqual({ ...value, n });
      expect(await queue.receive({ timeout: 0 })).toBeUndefined();
    });

    test('a repeated id is dropped, also after its item is gone, but not in another queue', async () => {
      const [queue, other] = [await queueOf(), await queueOf()];
      const id = 'a\r\nb: é';
      await Promise.all([queue.send(1, { id }), queue.send(2, { id }), other.send(3, { id })]);
      expect(await rest(queue)).toEqual([[1, 1]]);
      await queue.send(4, { id });
      expect([await rest(queue), await rest(other)]).toEqual([[], [[3, 1]]]);
    });

    test('any text is a name of its own', async () => {
      const names = ['a.b', 'a.*', 'a.>', 'A.b', 'a b/\0', 'é'.repeat(100)];
      for (const name of names) await cluster().queue(name).send(name);
      for (const name of names) expect(await rest(cluster().queue(name))).toEqual([[name, 1]]);
    });

    test('a wait ends with an item, its timeout or its signal, and only the first takes anything', async () => {
      const queue = await queueOf();
      const controller = new AbortController();
      const aborted = queue.receive({ signal: controller.signal });
      expect(await queue.accept({ timeout: 50 })).toBeUndefined();
      controller.abort();
      await expect(aborted).rejects.toMatchObject({ code: 'ABORTED', name: 'AbortError' });
      const waiting = queue.accept();
      await queue.send('late');
      expect(await waiting).toMatchObject({ value: 'late', attempts: 1 });
    });

    test('takes a value of 64 MiB, and refuses a larger one', async () => {
      const large = Buffer.alloc(64 * MIB, 'seventeen letters');
      const queue = await queueOf([large]);
      await expect(queue.send(Buffer.alloc(65 * MIB))).rejects.toMatchObject(codeOf('VALUE_TOO_LARGE', '64 MiB'));
      expect(large.equals(await queue.receive())).toBe(true);
    });

    test('refuses bad names, options and values, and loops that would never end', async () => {
      for (const name of ['', 5, 'x'.repeat(201), '\ud800']) expect(() => cluster().queue(name)).toThrow(/200 bytes/);
      const queue = await queueOf();
      await expect(queue.send({ save() {} })).rejects.toMatchObject(codeOf('VALUE_NOT_SENDABLE', 'value.save'));
      await expect(queue.send(1, { id: 7 })).rejects.toMatchObject(codeOf('BAD_OPTION', '"id"'));
      await expect(queue.receive({ timeout: -1 })).rejects.toMatchObject(codeOf('BAD_OPTION', '"timeout"'));
      for (const method of ['map', 'forEach']) {
        await expect(cluster()[method](queue, programs.double)).rejects.toMatchObject(codeOf('BAD_ITEMS', 'stream('));
      }
      const stream = cluster().stream(queue, programs.double, { checkpoint: join(home, 'never') });
      await expect(first(1, stream)).rejects.toMatchObject(codeOf('BAD_OPTION', 'checkpoint'));
    });

    test('works in tasks, and gives each item to one of several agents', async () => {
      const [from, to] = [await queueOf(['hello']), await queueOf()];
      await cluster().run(programs.forward, [from.name, to.name]);
      expect(await to.receive()).toBe('hello');
      const group = await cluster().spawn(programs.drainer, { agents: 3, args: to.name });
      for (const value of [...numbers(60), 'end', 'end', 'end']) await to.send(value);
      const shares = (await group.done()).map(({ value }) => value);
      expect(ascending(shares.flat())).toEqual(numbers(60));
      expect(shares).toEqual(shares.map(ascending));
    });
  });

  describe('accept', () => {
    test('a retried item keeps its place, and is dead after five attempts', async () => {
      const queue = await queueOf();
      await Promise.all([queue.send('bad', { id: 'b' }), queue.send('good')]);
      for (const attempts of [1, 2, 3, 4, 5]) {
        const item = await queue.accept();
        expect(item).toMatchObject({ value: 'bad', attempts });
        await item.retry(new Error(`failure ${attempts}`));
        await item.ack();
      }
      expect(await rest(queue)).toEqual([['good', 1]]);
      const time = expect.any(Date);
      expect(await queue.dead()).toEqual([{ value: 'bad', id: 'b', attempts: 5, reason: 'failure 5', time }]);
      const history = await queue.history();
      const [bad, good] = history.map(({ seq }) => seq);
      expect(history).toEqual([
        { event: 'sent', seq: bad, id: 'b', time },
        { event: 'sent', seq: good, id: null, time },
        { event: 'dead', seq: bad, id: 'b', time },
        { event: 'acked', seq: good, id: null, time },
      ]);
    });

    test('closing stores what was sent, ends waits, and gives back what is held', async () => {
      const [held, sent, empty] = [await queueOf(['held']), await queueOf(), await queueOf()];
      const job = await mode.connect(ENTRY);
      const item = await job.queue(held.name).accept();
      const waiting = expect(job.queue(empty.name).receive()).rejects.toMatchObject(codeOf('CLUSTER_CLOSED'));
      void job.queue(sent.name).send('last');
      await job.close();
      await waiting;
      await expect(item.ack()).rejects.toMatchObject(codeOf('CLUSTER_CLOSED'));
      await expect(job.queue(sent.name).send(1)).rejects.toMatchObject(codeOf('CLUSTER_CLOSED'));
      expect([await rest(held), await rest(sent)]).toEqual([[['held', 2]], [['last', 1]]]);
    });

    test('so does the end of an agent function', async () => {
      const [held, sent] = [await queueOf(['held']), await queueOf()];
      await (await cluster().spawn(programs.careless, { agents: 1, args: [held.name, sent.name] })).done();
      expect(await rest(held)).toEqual([['held', 2]]);
      const outcomes = await first(100, cluster().stream(sent, programs.double, { ordered: true }));
      expect(outcomes.map(({ item }) => item)).toEqual(numbers(100));
    });

    mode.testIf('ownThread')(
      'a holder that is busy keeps its item past the lease, and one that is killed loses it',
      async () => {
        const gate = join(temporaryFolder(), 'gate');
        const byAgent = async (queue) => {
          const group = await cluster().spawn(programs.holder, { agents: 1, args: { name: queue.name, gate } });
          await group.receive('holding');
          return group;
        };
        const files = project({
          'hold.mjs': `import { existsSync } from 'node:fs';
          import { main } from 'taskvisor';
          main(async (cluster, [name, gate]) => {
            const item = await cluster.queue(name).accept();
            console.log('holding');
            while (!existsSync(gate)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
            await item.ack();
          });`,
        });
        const byMaster = async (queue) => {
          const env = { VISOR_HOME: home, VISOR_CLUSTER: mode.dev()?.token ?? '' };
          const master = files.start(['run', 'hold.mjs', queue.name, gate], env);
          await master.until(() => master.stdout.includes('holding'));
          return master;
        };
        const queues = await Promise.all(numbers(4).map((n) => queueOf([n])));
        const [busyAgent, busyMaster, agent, master] = await Promise.all(
          [byAgent, byMaster, byAgent, byMaster].map((hold, n) => hold(queues[n])),
        );
        master.child.kill('SIGKILL');
        await agent.kill();
        const timeout = LEASE_MS + 1500;
        const items = await Promise.all(queues.map((queue, n) => queue.accept(n < 2 ? { timeout } : {})));
        expect(items).toMatchObject([undefined, undefined, { value: 2, attempts: 2 }, { value: 3, attempts: 2 }]);
        writeFileSync(gate, '');
        expect([await busyAgent.done(), await busyMaster.ended]).toMatchObject([[{ ok: true }], 0]);
        for (const queue of queues.slice(0, 2)) expect((await queue.history()).at(-1).event).toBe('acked');
      },
    );
  });

  describe('stream', () => {
    test('works many items in order, acknowledges them, and waits for more', async () => {
      const queue = await queueOf(numbers(6000));
      const values = [];
      for await (const { value } of cluster().stream(queue, programs.double, { ordered: true })) {
        if (values.push(value) === 6000) await queue.send(6000);
        if (values.length === 6001) break;
      }
      expect(values).toEqual(numbers(6001).map((n) => 2 * n));
      expect(await rest(queue)).toEqual([]);
      const history = await queue.history();
      expect(history.at(-1).event).toBe('acked');
      expect(history.length).toBeLessThanOrEqual(10_000);
    });

    test('gives each failure, and gives the item up after five', async () => {
      const queue = await queueOf([1, 2]);
      const outcomes = await first(6, cluster().stream(queue, programs.refuseOdd));
      expect(outcomes.filter(({ ok }) => !ok).map(({ attempts }) => attempts)).toEqual([1, 2, 3, 4, 5]);
      expect(await queue.dead()).toMatchObject([{ value: 1, attempts: 5, reason: '1 is odd' }]);
      expect(await rest(queue)).toEqual([]);
    });

    test.each(['break', 'signal'])('after %s, what the reader did not take is free, and not charged', async (how) => {
      const queue = await queueOf(numbers(12));
      const controller = new AbortController();
      const options = { ordered: true, signal: controller.signal };
      const stream = cluster().stream(queue, programs.double, options)[Symbol.asyncIterator]();
      await stream.next();
      await stream.next();
      if (how === 'break') await stream.return();
      else {
        controller.abort();
        await expect(stream.next()).rejects.toMatchObject(codeOf('ABORTED'));
      }
      expect(await rest(queue)).toEqual(numbers(10).map((n) => [n + 2, 1]));
    });

    mode.testIf('ownThread')('a master whose items are slow leaves the rest to another', async () => {
      const queue = await queueOf(numbers(40));
      const gate = join(temporaryFolder(), 'gate');
      const slow = await mode.connect(ENTRY, { agents: 1 });
      const stream = slow.stream(slow.queue(queue.name), programs.gated, { shared: gate })[Symbol.asyncIterator]();
      const next = stream.next();
      await until(() => existsSync(`${gate}.reached`));
      const others = await first(35, cluster().stream(queue, programs.double));
      writeFileSync(gate, '');
      const { value: done } = await next;
      await stream.return();
      const left = (await rest(queue)).map(([value]) => value);
      expect(ascending([done.item, ...others.map(({ item }) => item), ...left])).toEqual(numbers(40));
    });
  });

  mode.testIf('command')('the example works what an earlier run has sent', async () => {
    const files = mode.project({ 'work-queue.ts': readFileSync(join(ROOT, 'examples/work-queue.ts'), 'utf8') });
    const sent = await files.visor(['run', 'work-queue.ts', 'add', '12', '97', 'twelve']);
    expect(sent).toMatchObject({ code: 0, stdout: 'Added 3.\n' });
    const worker = files.start(['run', '--agents', '1', 'work-queue.ts', 'work']);
    await worker.until(() => worker.stderr.includes('attempt 5') && worker.stdout.includes('97 ='));
    expect(worker.stdout).toBe('12 = 2 × 2 × 3\n97 = 97\n');
    const dead = () => files.visor(['run', 'work-queue.ts', 'dead']);
    await until(async () => (await dead()).stdout === 'twelve: "twelve" is no whole number above 1.\n');
  });
});

withoutCluster('the local store', () => {
  const home = ownHome();
  const flood = `import { main } from 'taskvisor';
    main(async (cluster, [name]) => {
      const queue = cluster.queue('flood');
      for (let count = 0; ; console.log(count)) {
        await Promise.all(Array.from({ length: 20 }, () => queue.send([name, count++])));
      }
    });`;

  test('outlives threads and processes that are killed while they write, and loses nothing confirmed', async () => {
    const cluster = await connect({ entry: ENTRY, cluster: false, agents: 1 });
    onTestFinished(() => cluster.close());
    const files = project({ 'flood.mjs': flood });
    const queue = cluster.queue('flood');
    for (const round of numbers(2)) {
      const child = files.start(['run', '--local', 'flood.mjs', 'process'], { VISOR_HOME: home });
      await child.until(() => child.stdout !== '');
      const group = await cluster.spawn(programs.flooder, { agents: 3, args: 'flood' });
      const confirmed = {};
      for (const from of [1, 2, 3]) confirmed[from] = (await group.receive('stored', { from })).body;
      child.child.kill('SIGKILL');
      await Promise.all([group.kill(), child.ended]);
      confirmed.process = Number(child.stdout.trim().split('\n').at(-1));
      await queue.send(['end', round]);
      const stored = { 1: [], 2: [], 3: [], process: [] };
      for await (const { item } of cluster.stream(queue, programs.double, { ordered: true })) {
        if (item[0] === 'end') break;
        stored[item[0]].push(item[1]);
      }
      for (const [writer, counts] of Object.entries(stored)) {
        expect(counts.length).toBeGreaterThanOrEqual(confirmed[writer]);
        expect(counts).toEqual(numbers(counts.length));
      }
    }
  });

  test('outlives threads that are killed while they open it or read it', async () => {
    const cluster = await connect({ entry: ENTRY, cluster: false, agents: 1 });
    onTestFinished(() => cluster.close());
    for (const delayMs of [0, 50, 200]) {
      const group = await cluster.spawn(programs.reader, { agents: 4 });
      await group.receive('reading');
      await sleep(delayMs);
      await group.kill();
      await cluster.queue('after').send(delayMs);
      expect(await cluster.queue('after').receive()).toBe(delayMs);
    }
  });

  test('is loaded only by a program that has state', async () => {
    const files = project({
      'loads.mjs': `import { main, task } from 'taskvisor';
        const one = task('one', () => 1);
        const isLoaded = () => process.report.getReport().sharedObjects.some((path) => path.includes('lmdb'));
        main(async (cluster) => {
          await cluster.run(one);
          const before = isLoaded();
          await cluster.queue('q').send(1);
          console.log(before, isLoaded());
        });`,
    });
    expect(await files.visor(['run', '--local', 'loads.mjs'])).toMatchObject({ code: 0, stdout: 'false true\n' });
  });
});
