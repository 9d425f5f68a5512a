import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import { Connection } from '../../control/src/nats/connection.js';
import { WINDOW_BYTES } from '../src/streams/stream-writer.js';
import { numbers, startStoreRig } from './store-rig.js';

let rig: Awaited<ReturnType<typeof startStoreRig>>;
beforeAll(async () => {
  rig = await startStoreRig({ codeStoreBytes: 2 ** 31 });
});
afterAll(() => rig.stop());
afterEach(() => void vi.useRealTimers());

test('eight writers that each set many large values at once wait their turn, and all are stored', async () => {
  const value = Buffer.alloc(500_000, 1);
  // Three servers write each value six times: to their logs, and to the stream.
  const count = rig.servers.length === 1 ? 64 : 12;
  const peaks = numbers(8).map(async (writer) => {
    const { store } = await rig.open();
    const { jetStream } = (await store.connect()).connection;
    const publish = jetStream.publish.bind(jetStream);
    let [bytes, peak] = [0, 0];
    jetStream.publish = (subject, data, options) => {
      bytes += data.length;
      peak = Math.max(peak, bytes);
      return publish(subject, data, options).finally(() => {
        bytes -= data.length;
      });
    };
    const caches = await store.caches();
    await Promise.all(numbers(count).map((key) => caches.write('burst', `${writer}.${key}`, value, undefined)));
    return peak;
  });
  expect(Math.max(...(await Promise.all(peaks)))).toBeLessThanOrEqual(WINDOW_BYTES);
  const { manager, subjects } = (await (await rig.open()).store.connect()).connection;
  expect((await manager.streams.info(subjects.cacheStream)).state.messages).toBe(8 * count);
});

test.for([
  { answer: { err_code: 10167, description: 'too many requests' }, forMs: 40_000, outcome: 'stored' },
  { answer: { err_code: 10167, description: 'too many requests' }, forMs: 100_000, outcome: 'CLUSTER_UNREACHABLE' },
  { answer: { err_code: 10008, description: 'unavailable' }, forMs: 40_000, outcome: 'CLUSTER_UNREACHABLE' },
])('a call that is told "$answer.description" for $forMs ms ends as $outcome', async ({ answer, forMs, outcome }) => {
  const connection = await Connection.open(rig.token, { isStore: true });
  vi.useFakeTimers();
  // The last answer must be timed by the fake clock too.
  await connection.call(async () => {});
  const endMs = performance.now() + forMs;
  const attempt = async () => (performance.now() < endMs ? Promise.reject({ api_error: answer }) : 'stored');
  const call = connection.call(attempt).catch(({ code }) => code);
  await vi.advanceTimersByTimeAsync(forMs + 1000);
  vi.useRealTimers();
  await connection.close();
  expect(await call).toBe(outcome);
});
