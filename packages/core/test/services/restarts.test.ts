import { expect, test } from 'vitest';
import { Restarts } from '../../src/services/restarts.js';

const repeat = (count, step) => Array.from({ length: count }, step);

test('the pause after a failed start doubles up to 30 s, and stays there', () => {
  const restarts = new Restarts();
  const pauses = repeat(2000, () => restarts.failed('a', 10));
  expect(pauses.slice(0, 11)).toEqual([50, 100, 200, 400, 800, 1600, 3200, 6400, 12_800, 25_600, 30_000]);
  expect(pauses.at(-1)).toBe(30_000);
});

test('a replica that keeps crashing pauses up to 5 s, and one that served steadily starts at once', () => {
  const restarts = new Restarts();
  expect(repeat(20, () => restarts.lost(100)).at(-1)).toBe(5000);
  expect(restarts.lost(5000)).toBe(50);
});

test('a start gets more time after a slow one, and after one that ran out of time', () => {
  const restarts = new Restarts();
  expect(restarts.startLimitMs(15_000)).toBe(60_000);
  restarts.started(20_000);
  expect(restarts.startLimitMs(15_000)).toBe(200_000);
  restarts.failed('a', 200_000);
  expect(restarts.startLimitMs(15_000)).toBe(400_000);
});
