import Module from 'node:module';
import { expect, test } from 'vitest';
import { runScript } from '../../../testkit/src/run-script.js';

test('a search of the heap tells a live timer or handle from an ended one', async () => {
  const script = `
    import { createServer } from 'node:net';
    import { hasHiddenWork } from '../../src/groups/hidden-work.js';
    import { markInternal } from '../../../base/src/internal-mark.js';
    setImmediate(() => {
      const seen = { atFirst: hasHiddenWork() };
      const timer = setTimeout(() => {}, 1e6).unref();
      seen.timer = hasHiddenWork();
      clearTimeout(timer);
      seen.clearedTimer = hasHiddenWork();
      const server = createServer().listen(0, '127.0.0.1', () => {
        seen.server = hasHiddenWork();
        markInternal(server.unref());
        seen.markedServer = hasHiddenWork();
        console.log(JSON.stringify(seen));
      });
    });`;
  const { stdout } = await runScript(import.meta.url, script);
  expect(JSON.parse(stdout)).toEqual({
    atFirst: false,
    timer: true,
    clearedTimer: false,
    server: true,
    markedServer: false,
  });
});

// Newer versions need no such thread, and block while they ask one.
test.runIf(!('registerHooks' in Module))(
  "the thread of Node's module hooks is work only while an import waits for it",
  async () => {
    // The hook answers once the script has looked.
    const hooks = `let gate; export const initialize = (data) => { gate = data; };
    export const load = (url, context, next) => { Atomics.store(gate, 1, 1); Atomics.wait(gate, 0, 0); return next(url, context); };`;
    const script = `
    import { register } from 'node:module';
    import { hasHiddenWork } from '../../src/groups/hidden-work.js';
    import { hasPendingWork } from '../../src/groups/pending-work.js';
    import { openHelperThread } from '../../../base/src/internal-mark.js';
    const turn = () => new Promise((resolve) => setImmediate(resolve));
    turn().then(async () => {
      const gate = new Int32Array(new SharedArrayBuffer(8));
      openHelperThread(() => register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(hooks)}`)}, { data: gate }));
      const imported = import(['data:text', 'javascript,'].join('/'));
      do await turn(); while (Atomics.load(gate, 1) === 0);
      const waiting = hasPendingWork();
      Atomics.store(gate, 0, 1);
      Atomics.notify(gate, 0);
      await imported;
      await turn();
      console.log(waiting, hasPendingWork(), hasHiddenWork());
    });`;
    console.log((await runScript(import.meta.url, script)).stderr);
    expect((await runScript(import.meta.url, script)).stdout).toBe('true false false\n');
  },
);
