import { expect, test } from 'vitest';
import { story } from './story.js';

test.each([2, 30, 60])('among 100 busy agents, number %i has room and gets an item of a lost one', (agent) => {
  const loop = story({ agents: 100, items: 200, concurrency: 2 });
  const sent = loop.ofKind('send');
  expect(sent.reduce((sum, { count }) => sum + count, 0)).toBe(200);
  // So slow that no item is sent ahead.
  loop.report(
    sent.find((batch) => batch.agent === agent),
    { values: ['value'], itemMs: 1000 },
  );
  loop.lose(100);
  loop.pass(1);
  expect(loop.ofKind('send').slice(sent.length)).toMatchObject([{ agent, count: 1 }]);
});
