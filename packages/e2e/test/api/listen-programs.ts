/** The two ends of `listen` and `dial`, as files for processes of their own. Both need `--expose-gc`. */
export const PROGRAMS = {
  'usage.mjs': `
    import { readdirSync } from 'node:fs';
    export function usage() {
      gc();
      gc();
      const { heapUsed, arrayBuffers } = process.memoryUsage();
      const emitters = [process, ...process._getActiveHandles()];
      return {
        bytes: heapUsed + arrayBuffers,
        descriptors: readdirSync('/dev/fd').length,
        listeners: emitters.flatMap((each) => each.eventNames().flatMap((name) => each.listeners(name))).length,
      };
    }`,

  'host.mjs': `
    import { listen } from 'taskvisor';
    import { usage } from './usage.mjs';

    class Shop {
      total = 0;
      produced = 0;
      openStreams = 0;
      add(amount) { return (this.total += amount); }
      echo(value) { return value; }
      state() { return { ...this, pid: process.pid, calls }; }
      usage() { return usage(); }
      fail() { throw Object.assign(new RangeError('no room'), { code: 'QUOTA' }); }
      forbidden() { this.total = -1; }
      waitIn(pid) {
        if (pid !== process.pid) return process.pid;
        console.log('waiting');
        return new Promise(() => {});
      }
      async *blocks(bytes) {
        this.openStreams++;
        try {
          for (;;) yield Buffer.alloc(bytes, this.produced++);
        } finally {
          this.openStreams--;
        }
      }
    }

    const calls = [];
    function around(call, next) {
      if (call.method === 'add') calls.push(call);
      if (call.method === 'forbidden') throw new Error('not for you');
      return next();
    }
    const services = { shop: new Shop(), clock: { now: () => 12 } };
    const host = await listen(process.argv[2], services, { secret: process.env.SECRET, around });
    process.once('SIGTERM', () => host.close().then(() => host.close()));
    console.log(host.address);`,

  'caller.mjs': `
    import { dial, hangUp } from 'taskvisor';
    import { usage } from './usage.mjs';

    const shop = await dial(process.argv[2], 'shop', { secret: process.env.SECRET });
    let answered = 0;
    async function measureAfter(calls) {
      await Promise.all(Array.from({ length: 500 }, async () => {
        for (let n = 0; n < calls / 500; n++) if ((await shop.echo(n)) === n) answered++;
      }));
      return { host: await shop.usage(), caller: usage() };
    }
    const before = await measureAfter(20_000);
    const after = await measureAfter(1_000_000);
    await hangUp(shop);
    console.log(JSON.stringify({ answered, before, after }));`,
};
