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
