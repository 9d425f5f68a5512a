import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { startAwakeTimer } from '../src/awake-timer.js';

test('time in which the thread was held does not count', async () => {
  const order = [];
  const elapsed = new Promise((resolve) => startAwakeTimer(300, resolve)).then(() => order.push('awake timer'));
  const plain = sleep(400).then(() => order.push('plain timer'));
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
  await Promise.all([elapsed, plain]);
  expect(order).toEqual(['plain timer', 'awake timer']);
});
