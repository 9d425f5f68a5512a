import { expect, test } from 'vitest';
import { MAX_SAMPLES } from '../src/snapshot.js';
import { Throughput } from '../src/throughput.js';

const job = (id, done, failed = 0) => ({ id, done, failed });
const rates = (throughput) => throughput.samplesAfter(0).map(({ done }) => done);

test('work from before the first reading is no throughput, and a new job counts from zero', () => {
  const throughput = new Throughput();
  throughput.record(0, [job('old', 5000)]);
  throughput.record(1000, [job('old', 5010), job('new', 30, 4)]);
  expect(throughput.samplesAfter(1)).toEqual([{ number: 2, timeMs: 1000, done: 40, failed: 4 }]);
  expect([throughput.perSecond('old'), throughput.perSecond('new')]).toEqual([10, 30]);
});

test('a record that steps back, or is forgotten, takes nothing away and is not counted twice', () => {
  const throughput = new Throughput();
  for (const [at, done] of [0, 10, 8, 10].entries()) throughput.record(at * 1000, [job('a', done)]);
  throughput.record(4000, []);
  expect(throughput.total).toEqual({ done: 10, failed: 0 });
});

test('an outage is a gap in the rates, and its items still count', () => {
  const throughput = new Throughput();
  for (const second of [0, 1, 60, 61]) throughput.record(second * 1000, [job('a', second * 10)]);
  expect(rates(throughput)).toEqual([null, 10, null, 10]);
  expect(throughput.total.done).toBe(610);
});

test('the history is bounded', () => {
  const throughput = new Throughput();
  for (let second = 1; second <= MAX_SAMPLES + 5; second++) throughput.record(second * 1000, []);
  expect(rates(throughput)).toHaveLength(MAX_SAMPLES);
  expect(throughput.samplesAfter(0)[0].timeMs).toBe(6000);
});
