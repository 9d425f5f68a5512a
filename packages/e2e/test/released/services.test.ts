import { expect, test } from 'vitest';
import { CURRENT, RELEASED, workstation } from './rig.js';

const FILES = {
  'host.mjs': `
    import { listen } from 'taskvisor';
    const seen = new Set();
    const shop = {
      open: 0,
      state() { return { open: this.open, seen: [...seen].sort() }; },
      never: () => new Promise(() => {}),
      async *count() {
        this.open++;
        try { for (let n = 0; ; n++) yield n; } finally { this.open--; }
      },
    };
    const around = (call, next) => { seen.add(call.method); return next(); };
    console.log((await listen('unix:shop.sock', { shop }, { around })).address);`,

  // Goes on until more than the given number of calls have been sent and have timed out.
  'caller.mjs': `
    import { dial, hangUp } from 'taskvisor';
    const shop = await dial(process.argv[2], 'shop', { timeout: 1000 });
    for await (const n of shop.count()) if (n === 100) break;
    const count = Number(process.argv[3]);
    for (let sent = 0; sent <= count; ) {
      const errors = await Promise.all(Array.from({ length: count + 1 }, () => shop.never().catch((error) => error)));
      sent += errors.filter(({ code, message }) => code === 'TIMEOUT' && !message.includes('not sent')).length;
    }
    let state;
    while (state?.open !== 0) state = await shop.state().catch(() => undefined);
    await hangUp(shop);
    console.log(JSON.stringify(state));`,
};

test.each([
  { caller: RELEASED, host: CURRENT, timeouts: 10 },
  // More than fit in flight, though that host never ends them.
  { caller: CURRENT, host: RELEASED, timeouts: 16_384 },
])('a $caller.name caller streams from a $host.name host, and is served after timeouts', async (versions) => {
  const server = workstation(versions.host, { files: FILES });
  const host = server.start('run', 'host.mjs');
  await host.until(() => host.stdout.endsWith('\n'));
  const { json } = workstation(versions.caller, { files: FILES });
  expect(await json('run', 'caller.mjs', `unix:${server.folder}/shop.sock`, String(versions.timeouts))).toEqual({
    open: 0,
    seen: ['count', 'never', 'state'],
  });
  expect(host.stderr).toBe('');
});
