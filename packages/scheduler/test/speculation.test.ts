import { expect, test } from 'vitest';
import { story } from './story.js';

/** Item 0 is slow in agent 1, and agent 2 has its copy. */
function race(options = {}) {
  const loop = story({ agents: 3, items: 1, speculate: true, ...options });
  const original = loop.batchOf(0);
  loop.pass(300);
  return { loop, original, copy: loop.batchOf(0) };
}

test('without the option, nothing is copied', () => {
  expect(race({ speculate: false }).loop.ofKind('send')).toHaveLength(1);
});

test('a slow item gets one copy, however many agents are idle', () => {
  const { loop, original, copy } = race();
  loop.pass(60_000);
  expect(loop.ofKind('send')).toEqual([original, copy]);
  expect(copy).toMatchObject({ agent: 2, attempt: 1 });
});

test('an item is slow only beside the others of its loop', () => {
  const loop = story({ agents: 2, items: 2, speculate: true });
  loop.pass(1000);
  loop.report(loop.batchOf(0), { itemMs: 1000, heldMs: 1000 });
  expect(loop.pass(900)).toEqual([]);
  expect(loop.pass(200)).toMatchObject([{ kind: 'send', start: 1 }]);
});

test.each(['original', 'copy'])('when the %s wins, the loop ends and the other is cancelled', (name) => {
  const { loop, ...runs } = race();
  const loser = name === 'copy' ? runs.original : runs.copy;
  expect(loop.report(runs[name], { values: ['first'] })).toEqual(
    expect.arrayContaining([
      { kind: 'cancel', agent: loser.agent, loop: 1 },
      { kind: 'finished', loop: 1 },
    ]),
  );
  loop.report(loser, { values: ['second'] });
  expect(loop.values()).toEqual(['first']);
});

test('a loser is cancelled, and its result dropped, while the loop goes on', () => {
  const loop = story({ agents: 3, items: 2, speculate: true });
  const original = loop.batchOf(0);
  loop.pass(300);
  expect(loop.report(loop.batchOf(0), { values: ['first'] })).toContainEqual({ kind: 'cancel', agent: 1, loop: 1 });
  loop.report(original, { values: ['second'] });
  expect([loop.values(), loop.ofKind('finished')]).toEqual([['first'], []]);
});

test('a loser is not cancelled beside an item that is still wanted', () => {
  const loop = story({ agents: 1, items: 2, concurrency: 2, speculate: true });
  const original = loop.batchOf(0);
  loop.join(2);
  loop.pass(300);
  loop.report(loop.batchOf(0), { values: ['first'] });
  expect(loop.ofKind('cancel')).toEqual([]);
  loop.report(original, { values: ['second', 'other'] });
  expect([loop.values(), loop.ofKind('cancel')]).toMatchObject([['first', 'other'], [{ agent: 2 }]]);
});

test('a loser that holds its thread has its agent ended', () => {
  const { loop, original, copy } = race();
  const answer = () => loop.tell({ kind: 'taken-back', agent: 1, slot: original.slot, started: 1, elsewhere: false });
  loop.report(copy);
  expect(answer()).toEqual([]);
  loop.pass(2000);
  expect(answer()).toEqual([{ kind: 'kill', agent: 1 }]);
});

test.each([
  ['throws', (loop, run) => loop.throwIn(run)],
  ['kills its agent', (loop, run) => loop.lose(run.agent, 'died')],
  ['times out', (loop, run) => loop.lose(run.agent, 'timeout', { slot: run.slot, position: 0 })],
])('a run that %s leaves the item to the other, and is not made again', (_, spoil) => {
  for (const spoiled of ['original', 'copy']) {
    const { loop, ...runs } = race();
    spoil(loop, runs[spoiled]);
    loop.pass(60_000);
    loop.report(spoiled === 'copy' ? runs.original : runs.copy);
    expect([loop.ofKind('send').length, loop.ofKind('failed'), loop.values()]).toEqual([2, [], ['value']]);
  }
});

test('a copy that is lost with its node is made again', () => {
  const { loop, copy } = race();
  loop.lose(copy.agent);
  expect(loop.pass(20)).toMatchObject([{ kind: 'send', agent: 3 }]);
});

test('two runs that both throw are one attempt', () => {
  const { loop, original, copy } = race();
  loop.throwIn(original);
  loop.throwIn(copy);
  expect(loop.ofKind('failed')).toMatchObject([{ index: 0, attempts: 1 }]);
});
