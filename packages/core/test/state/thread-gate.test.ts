import { setImmediate as turn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { ThreadGate } from '../../src/state/thread-gate.js';

test('a gate is shut only once its thread has come all the way out', async () => {
  const gate = new ThreadGate();
  const events = [];
  ThreadGate.adopt(gate.cells);
  ThreadGate.enter();
  const shut = gate.shut().then(() => events.push('shut'));
  ThreadGate.inside(() => events.push('nested'));
  await turn();
  events.push('out');
  ThreadGate.leave();
  await shut;
  expect(events).toEqual(['nested', 'out', 'shut']);
});
