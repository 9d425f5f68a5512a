import { expect, onTestFinished, test, vi } from 'vitest';
import { CacheReads } from '../src/caches/cache-reads.js';

/** Three servers whose leader has old values from an election until it has applied something new. */
function fakeCluster(version) {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  let value = 'new';
  const deleteMessage = vi.fn(async () => {
    value = 'new';
  });
  const reads = new CacheReads({
    nats: { info: { version, cluster: 'three' } },
    subjects: {},
    manager: { streams: { deleteMessage } },
    call: (attempt) => attempt(),
  });
  const elect = () => {
    vi.advanceTimersByTime(2000);
    value = 'old';
  };
  return { reads, elect, read: vi.fn(async () => value), rounds: () => deleteMessage.mock.calls.length };
}

test('a read does not trust a leader that was elected before it or under it', async () => {
  const { reads, elect, read, rounds } = fakeCluster('2.10.27');
  await Promise.all([reads.run(read), reads.run(read)]);
  await reads.run(read);
  expect(rounds()).toBe(1);
  elect();
  expect(await reads.run(read)).toBe('new');
  read.mockImplementationOnce(() => {
    elect();
    return read();
  });
  expect(await reads.run(read)).toBe('new');
});

test('from NATS 2.11, a read is one request', async () => {
  const { reads, read, rounds } = fakeCluster('2.11.0');
  await reads.run(read);
  expect([read.mock.calls.length, rounds()]).toEqual([1, 0]);
});
