import { agent, isAgent, service, task } from '@taskvisor/core';
import { expect, onTestFinished, test, vi } from 'vitest';
import { settle } from '../src/cluster-options.js';
import { startInlineJob } from '../src/inline-job.js';

const mock = vi.fn();
const callMock = task('callMock', (item, context) => mock(item, context));
const listener = agent('listener', async (self) => {
  mock(self.signal);
  await self.receive('never', { from: 0 });
});
const Empty = service('empty', class {});

async function open() {
  const { cluster } = await startInlineJob(settle('connect', { cluster: false, agents: 2 }, {}));
  onTestFinished(() => cluster.close().then(() => void mock.mockReset()));
  return cluster;
}

test("a task runs on the caller's own modules, and its item and result are still copies", async () => {
  const [item, result] = [{ n: 1 }, { n: 2 }];
  mock.mockReturnValue(result);
  const value = await (await open()).run(callMock, item);
  const [seen] = mock.mock.lastCall;
  expect([seen, value]).toEqual([item, result]);
  expect(seen).not.toBe(item);
  expect(value).not.toBe(result);
});

test('the thread stays a master, with its own command line', async () => {
  const argv = [...process.argv];
  await (await open()).run(callMock);
  expect([isAgent(), process.argv]).toEqual([false, argv]);
});

test('a synchronous item runs to its end, and then fails if it was late', async () => {
  mock.mockImplementation(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30));
  const call = (await open()).run(callMock, 1, { timeout: 10 });
  await expect(call).rejects.toMatchObject({ cause: { code: 'TIMEOUT' } });
  expect(mock).toHaveReturnedWith('timed-out');
});

test('closing aborts the signals of items and agents, and leaves no port or interval', async () => {
  const countPorts = () => process.getActiveResourcesInfo().filter((name) => name === 'MessagePort').length;
  const ports = countPorts();
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const cluster = await open();
  mock.mockReturnValue(new Promise(() => {}));
  await cluster.start(Empty);
  await cluster.spawn(listener, { agents: 2 });
  await vi.waitUntil(() => mock.mock.calls.length === 2, 60_000);
  const call = cluster.run(callMock).catch(({ code }) => code);
  await vi.waitUntil(() => mock.mock.calls.length === 3, 60_000);
  expect(countPorts()).toBeGreaterThan(ports);

  await cluster.close();
  const [[first], [second], [, { signal }]] = mock.mock.calls;
  expect([await call, first.aborted, second.aborted, signal.aborted]).toEqual(['CLUSTER_CLOSED', true, true, true]);
  expect(vi.getTimerCount()).toBe(0);
  await vi.waitUntil(() => countPorts() <= ports, 60_000);
});
