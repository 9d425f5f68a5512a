import { expect, test } from 'vitest';
import { DialQueue } from '../../src/agent/dial-queue.js';

function queueOf(count, isNeeded = (_id) => true) {
  const queue = new DialQueue();
  const turns = new Map();
  const failures = [];
  for (let id = 0; id < count; id++) {
    queue.add({
      start: (endTurn) => isNeeded(id) && turns.set(id, endTurn).has(id),
      fail: (error) => failures.push([id, error]),
    });
  }
  return { turns, failures };
}

test('four calls go at once, and each welcome lets in one more that is still needed', () => {
  const { turns } = queueOf(8, (id) => id !== 4);
  expect([...turns.keys()]).toEqual([0, 1, 2, 3]);
  turns.get(1)();
  turns.get(1)();
  expect([...turns.keys()]).toEqual([0, 1, 2, 3, 5]);
});

test('silence fails all that wait, but a failure after the welcome does not', () => {
  const { turns, failures } = queueOf(6);
  turns.get(0)();
  turns.get(0)('declined');
  expect(failures).toEqual([]);
  turns.get(1)('silence');
  expect(failures).toEqual([[5, 'silence']]);
});
