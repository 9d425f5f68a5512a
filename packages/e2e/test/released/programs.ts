/** Programs that use only what the release has, so that every version runs them. */
export const PROGRAMS = {
  'note.txt': 'shipped',

  // A little of each part of the API. Needs --file note.txt.
  'tour.ts': `
    import { readFileSync } from 'node:fs';
    import { agent, main, range, service, task } from 'taskvisor';
    const square = task('square', (n) => n * n);
    const fussy = task('fussy', (n) => { if (n === 1) throw new Error('no ones'); });
    const note = task('note', () => readFileSync('note.txt', 'utf8'));
    const ring = agent('ring', async (self) => {
      await self.send((self.id % 2) + 1, 'id', self.id);
      await self.send(0, 'heard', (await self.receive('id')).body);
    });
    const Adder = service('adder', class { add(a, b) { return a + b; } });
    main(async (cluster) => {
      const squares = await cluster.map(range(1000), square);
      const { failures } = await cluster.forEach(range(3), fussy);
      const { results } = await cluster.onEachNode(note, 0);
      const group = await cluster.spawn(ring, { agents: 2 });
      const heard = [(await group.receive('heard')).body, (await group.receive('heard')).body].sort();
      await group.done();
      const adder = await cluster.start(Adder);
      console.log(JSON.stringify({
        sum: squares.reduce((a, b) => a + b),
        failed: failures.map(({ item }) => item),
        notes: results.map(({ value }) => value),
        heard,
        added: await adder.add(1, 2),
      }));
    }, { agents: 2 });`,

  'fail.ts': `
    import { main, range, task } from 'taskvisor';
    const fail = task('fail', (n) => { console.log('item', n); throw new Error('as asked'); });
    main(async (cluster, [code]) => {
      await cluster.forEach(range(2), fail);
      if (code) process.exitCode = Number(code);
    }, { agents: 1 });`,

  'forever.ts': `
    import { main, task } from 'taskvisor';
    const hold = task('hold', () => { console.log('pid', process.pid); return new Promise((end) => setTimeout(end, 1e9)); });
    main((cluster) => cluster.run(hold, 0), { agents: 1 });`,

  'roll-call.ts': `
    import { main, task } from 'taskvisor';
    const here = task('here', () => {});
    main(async (cluster) => {
      const { results, failures } = await cluster.onEachNode(here, 0);
      console.log(JSON.stringify({ ran: results.map(({ node }) => node), failed: failures.map(({ node }) => node) }));
    });`,

  // "put" stores the values in a queue and a cache. "take" empties the queue, and prints what both held.
  'store.ts': `
    import { inspect } from 'node:util';
    import { main } from 'taskvisor';
    const VALUES = ['é', 2n, new Map([[3, new Set([4])]]), Buffer.from('five'), { at: new Date(6) }];
    const show = (values) => inspect(values, { depth: 9, breakLength: Infinity });
    main(async (cluster, [verb, name]) => {
      const [queue, cache] = [cluster.queue(name), cluster.cache(name)];
      if (verb === 'put') {
        for (const value of VALUES) await queue.send(value);
        await cache.set('all', VALUES);
        return console.log(show([VALUES, VALUES]));
      }
      const taken = [];
      while (taken.length < VALUES.length) {
        const item = await queue.accept({ timeout: 30_000 });
        taken.push(item.value);
        await item.ack();
      }
      console.log(show([taken, await cache.get('all')]));
    }, { agents: 1 });`,

  // "fill" sends 1,000 numbers. "accept" and "stream" work the queue, and print each number, until they are ended.
  'work.ts': `
    import { setTimeout as sleep } from 'node:timers/promises';
    import { main, range, task } from 'taskvisor';
    const slowly = task('slowly', (n) => sleep(2, n));
    main(async (cluster, [verb, from]) => {
      const queue = cluster.queue('work');
      if (verb === 'fill') return Promise.all([...range(1000)].map((n) => queue.send(n + Number(from))));
      if (verb === 'stream') for await (const { value } of cluster.stream(queue, slowly)) console.log(value);
      for (;;) console.log(await queue.receive());
    }, { agents: 1 });`,

  // No two runs give the same results, so equal output comes from the checkpoint.
  'resume.ts': `
    import { createHash, randomUUID } from 'node:crypto';
    import { inspect } from 'node:util';
    import { main, range, task } from 'taskvisor';
    const stamp = task('stamp', (item) => ({ item, id: randomUUID() }));
    const KINDS = [
      'é', 'é', 2n, -0, null, undefined, [1, [2]], new Date(3), /x/g, new URL('http://127.0.0.1/'), new Set([4]),
      new Map([[5, { six: 6 }]]), Buffer.from('seven'), new Float64Array([8]), new ArrayBuffer(9),
    ];
    main(async (cluster, [checkpoint]) => {
      const items = [...KINDS, ...KINDS.map((kind) => ({ kind })), ...range(2000)];
      const values = await cluster.map(items, stamp, { checkpoint, shared: { scale: 2 } });
      const text = inspect(values, { depth: 9, maxArrayLength: null });
      console.log(values.length, createHash('sha256').update(text).digest('hex'));
    }, { agents: 2 });`,
};

/** What `tour.ts` prints on so many nodes. */
export function tourOn(nodes) {
  return { sum: 332_833_500, failed: [1], notes: Array(nodes).fill('shipped'), heard: [1, 2], added: 3 };
}
