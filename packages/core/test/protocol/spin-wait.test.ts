import { expect, onTestFinished, test, vi } from 'vitest';
import { SpinWait } from '../../src/protocol/spin-wait.js';

const immediates = vi.hoisted(() => []);
vi.mock('node:timers', () => ({ setImmediate: (turn) => immediates.push(turn) }));

/** Gives a way to wait for a message that comes after so many turns of 0.06 ms, which says how many were watched. */
function lookoutOnFakeClock() {
  let nowMs = 1;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => nowMs);
  onTestFinished(() => clock.mockRestore());
  const spinWait = new SpinWait();
  return (turns) => {
    spinWait.expect();
    let watched = 0;
    for (; watched < turns && immediates.length > 0; watched++) {
      nowMs += 0.06;
      immediates.shift()();
    }
    spinWait.heard();
    immediates.shift()?.();
    expect(immediates).toEqual([]);
    return watched;
  };
}

test('it watches until the message comes, or for 0.2 ms', () => {
  const wait = lookoutOnFakeClock();
  expect([2, 3, 1, 1000].map(wait)).toEqual([2, 3, 1, 4]);
});

test('late messages are watched for ever more rarely, and prompt ones bring it back', () => {
  const wait = lookoutOnFakeClock();
  const watchedOf = (count, turns) => Array.from({ length: count }, () => wait(turns)).filter(Boolean).length;
  expect(watchedOf(2 + 4 + 8 + 16, 1000)).toBe(4);
  expect(watchedOf(1700, 1000)).toBe(100);
  expect(watchedOf(100, 1)).toBe(100);
});
