import { expect, test } from 'vitest';
import { Scoreboard } from '../src/scoreboard.js';

test('an item is either started or taken back, never both', () => {
  const agent = new Scoreboard();
  const watchdog = new Scoreboard(agent.buffer);
  agent.open({ slot: 4095, use: 1 });
  expect([agent.start(4095), agent.start(4095)]).toEqual([true, true]);
  agent.enter(4095, 1);
  expect(watchdog.takeBack({ slot: 4095, use: 1 })).toEqual({ started: 2, elsewhere: false });
  expect(agent.start(4095)).toBe(false);
  expect(watchdog.culprit()).toEqual({ slot: 4095, position: 1 });
});

test('a batch can be taken back before the agent has read it, through every use of its slot', () => {
  const scoreboard = new Scoreboard();
  for (let use = 1; use < 5000; use++) {
    if (use % 3 === 0) expect(scoreboard.takeBack({ slot: 0, use }).started).toBe(0);
    scoreboard.open({ slot: 0, use });
    expect(scoreboard.start(0)).toBe(use % 3 !== 0);
  }
});
