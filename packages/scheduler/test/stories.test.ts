import { expect, test } from 'vitest';
import { story } from './story.js';

test('nothing is known at first, so each agent gets only what it can run', () => {
  const loop = story({ agents: 2, items: 100, concurrency: 3 });
  expect(loop.ofKind('send').map(({ agent, count }) => [agent, count])).toEqual([
    [1, 3],
    [2, 3],
  ]);
});

test('batches grow for quick items, and stay at one for slow ones', () => {
  const largest = (itemMs) => {
    const loop = story({ agents: 1, items: 1e6 });
    for (let at = 0; at < 12; at++) loop.report(loop.ofKind('send')[at], { itemMs });
    return Math.max(...loop.ofKind('send').map(({ count }) => count));
  };
  expect([largest(1 / 512), largest(1), largest(100)]).toEqual([5120, 10, 1]);
});

test('a long round trip is covered by items sent ahead', () => {
  const ahead = (roundTripMs) => {
    const loop = story({ agents: 1, items: 1000 });
    loop.pass(roundTripMs);
    for (let at = 0; at < 10; at++) loop.report(loop.ofKind('send')[at], { itemMs: 10, heldMs: -at && -roundTripMs });
    return loop.ofKind('send').length - 10;
  };
  expect(ahead(0)).toBe(3);
  expect(ahead(100)).toBeGreaterThan(11);
});

test('a result from an agent given up for lost is dropped', () => {
  const loop = story({ agents: 2, items: 1 });
  const first = loop.batchOf(0);
  loop.lose(first.agent);
  loop.report(loop.batchOf(0), { values: ['second'] });
  loop.report(first, { values: ['first'] });
  expect(loop.values()).toEqual(['second']);
  expect(loop.ofKind('succeeded')[0].attempts).toBe(1);
  expect(loop.ofKind('finished')).toHaveLength(1);
});

test('an agent that joins is put to work', () => {
  const loop = story({ agents: 1, items: 5 });
  expect(loop.join(2)).toMatchObject([{ kind: 'send', agent: 2, start: 1 }]);
});

test('a retry waits, and longer each time', () => {
  const loop = story({ agents: 1, items: 1, retries: 2 });
  loop.throwIn(loop.batchOf(0));
  expect([loop.pass(49), loop.pass(1)]).toMatchObject([[], [{ kind: 'send', attempt: 2 }]]);
  loop.throwIn(loop.batchOf(0));
  expect([loop.pass(99), loop.pass(1)]).toMatchObject([[], [{ kind: 'send', attempt: 3 }]]);
  expect(loop.throwIn(loop.batchOf(0))).toMatchObject([{ kind: 'failed', attempts: 3 }, { kind: 'finished' }]);
  expect(loop.scheduler.needsTicks).toBe(false);
});

test('unstarted items move to an idle agent only once the watchdog has closed their batch', () => {
  const loop = story({ agents: 1, items: 4, concurrency: 4 });
  const { slot } = loop.batchOf(0);
  expect(loop.join(2)).toEqual([]);
  expect(loop.pass(100)).toMatchObject([{ kind: 'take-back', agent: 1, slot }]);
  const moved = loop.tell({ kind: 'taken-back', agent: 1, slot, started: 1, elsewhere: false });
  expect(moved.map(({ agent, start, count }) => [agent, start, count])).toEqual([
    [2, 1, 2],
    [2, 3, 1],
  ]);
});

test('a slot is not lent again while a take-back for it may still be on its way', () => {
  const loop = story({ agents: 1, items: 2, concurrency: 2 });
  const first = loop.batchOf(0);
  loop.join(2);
  loop.pass(100);
  loop.lose(2);
  loop.tell({ kind: 'agent-heard', agent: 1 });
  loop.report(first, { values: ['a'], final: true });
  expect(loop.batchOf(1).slot).not.toBe(first.slot);
  expect(loop.tell({ kind: 'taken-back', agent: 1, slot: first.slot, started: 1, elsewhere: false })).toEqual([]);
});

test('deaths that name no item narrow the suspects down, and only the one that dies alone fails', () => {
  const loop = story({ agents: 1, items: 2, concurrency: 2 });
  loop.lose(1, 'died');
  expect(loop.join(2)).toMatchObject([{ count: 2, watched: true, attempt: 1 }]);
  loop.lose(2, 'died');
  expect(loop.join(3)).toMatchObject([{ start: 0, count: 1 }]);
  loop.report(loop.batchOf(0));
  expect(loop.lose(3, 'died')).toMatchObject([
    { kind: 'failed', index: 1, cause: { kind: 'died' } },
    { kind: 'finished' },
  ]);
  expect(loop.values()).toHaveLength(1);
});

test('an item that was reported before its agent died is not charged', () => {
  const loop = story({ agents: 1, items: 2, concurrency: 2 });
  const batch = loop.batchOf(0);
  loop.report(batch, { values: ['a'] });
  loop.lose(1, 'timeout', { slot: batch.slot, position: 0 });
  expect(loop.join(2)).toMatchObject([{ start: 1, attempt: 1, watched: false }]);
});

test('a cancelled item that keeps its thread costs the agent, unless the thread is in other work', () => {
  const loop = story({ agents: 1, items: 1 });
  const answer = (elsewhere) => loop.tell({ kind: 'taken-back', agent: 1, slot: 0, started: 1, elsewhere });
  expect(loop.tell({ kind: 'loop-cancelled', loop: 1 })).toMatchObject([{ kind: 'take-back' }, { kind: 'cancel' }]);
  expect(answer(false)).toEqual([]);
  expect(loop.pass(2000)).toMatchObject([{ kind: 'take-back' }]);
  expect(answer(true)).toEqual([]);
  loop.pass(2000);
  expect(answer(false)).toEqual([{ kind: 'kill', agent: 1 }]);
});

test('a stopped loop finishes when its running items have', () => {
  const loop = story({ agents: 1, items: 10, concurrency: 2 });
  loop.tell({ kind: 'loop-stopped', loop: 1 });
  loop.tell({ kind: 'agent-heard', agent: 1 });
  expect(loop.tell({ kind: 'taken-back', agent: 1, slot: 0, started: 1, elsewhere: false })).toEqual([]);
  expect(loop.report(loop.batchOf(0), { values: ['a'], final: true })).toMatchObject([
    { kind: 'succeeded' },
    { kind: 'finished' },
  ]);
});

test('a draining agent gets nothing new, and ends after its last item', () => {
  const loop = story({ agents: 1, items: 3 });
  loop.tell({ kind: 'agent-draining', agent: 1 });
  loop.tell({ kind: 'agent-heard', agent: 1 });
  expect(loop.report(loop.batchOf(0))).toMatchObject([{ kind: 'succeeded' }, { kind: 'kill', agent: 1 }]);
});

test('an item that cannot be sent fails, and the rest of its batch goes out again under the same use', () => {
  const loop = story({ agents: 1, items: 2, concurrency: 2 });
  const { slot, use } = loop.batchOf(0);
  expect(loop.tell({ kind: 'trimmed', agent: 1, slot, count: 0, refusal: new Error() })).toMatchObject([
    { kind: 'failed', index: 0 },
    { kind: 'send', start: 1, slot, use },
  ]);
});

test('an agent that runs out of items has some asked back for it, without a tick', () => {
  const loop = story({ agents: 1, items: 4, concurrency: 3 });
  loop.join(2);
  const { slot } = loop.batchOf(0);
  const report = { kind: 'reported', agent: 2, slot: 0, spans: [0, 1], values: ['d'], failures: [], final: true };
  expect(loop.scheduler.handle({ ...report, workMs: 100, bytes: 1, heldMs: 100 }, 100)).toMatchObject([
    { kind: 'succeeded' },
    { kind: 'take-back', agent: 1, slot },
  ]);
});

test('single calls stay with one agent while it answers them at once', () => {
  const loop = story({ agents: 2, items: 1 });
  const spec = { concurrency: 1, retries: 0, lane: '', accepts: () => true };
  const call = (id) => {
    loop.tell({ kind: 'loop-opened', loop: id, spec });
    return loop.tell({ kind: 'items-read', loop: id, available: 1, ended: true })[0].agent;
  };
  loop.report(loop.batchOf(0));
  expect(call(2)).toBe(1);
  loop.pass(5);
  loop.report(loop.batchOf(0));
  expect(call(3)).toBe(2);
  loop.throwIn(loop.batchOf(0));
  expect(call(4)).toBe(1);
  loop.report(loop.batchOf(0));
  expect([call(5), call(6)]).toEqual([1, 2]);
});
