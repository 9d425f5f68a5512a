import { expect, test } from 'vitest';
import { calmOf, violations } from '../src/faults/verdict.js';

const outcome = (index, more = {}) => ({
  type: 'outcome',
  index,
  kind: 'item',
  digest: 'x',
  node: 'b',
  pid: 7,
  ...more,
});
const round = (round) => ({ type: 'round', group: 0, from: 1, round, kind: 'round', digest: 'y', node: 'a' });
const ended = { type: 'ended', group: 0, from: 1, rounds: 2 };
const done = { type: 'done', items: 2, groups: [1] };
const error = (message) => ({ type: 'error', of: 'group', code: 'NODE_LOST', message });
const ITEMS = [outcome(0), outcome(1)];
const TALK = [round(0), round(1), ended];

function judge(changes, harm = {}) {
  const sightings = [...ITEMS, ...TALK, done];
  const sound = { sightings, runs: [0, 1], givenUp: new Map(), exitCode: 0, stderr: '' };
  return violations({ ...sound, ...changes }, calmOf(sightings), harm);
}

test('a sound job passes, and so does one that names the cause of its harm', () => {
  expect(judge({})).toEqual([]);
  const sightings = [...ITEMS, ...TALK, error('b was lost'), done];
  expect(judge({ sightings, runs: [0, 1, 1] }, { cause: /lost/ })).toEqual([]);
});

test.each([
  ['differs from the calm run', { sightings: [outcome(0), outcome(1, { digest: 'z' }), ...TALK, done] }],
  ['item 1 has no result', { sightings: [outcome(0), ...TALK, done] }],
  ['item 1 has two outcomes', { sightings: [...ITEMS, outcome(1), ...TALK, done] }],
  ['item 1 has a stale result', { givenUp: new Map([[7, 1]]) }],
  ['item 1 ran twice', { runs: [0, 1, 1] }],
  ['gave round 1 when 0 was due', { sightings: [...ITEMS, round(1), ended, done] }],
  ['sent 2 rounds, and 1 arrived', { sightings: [...ITEMS, round(0), ended, done] }],
  ['was heard after its end', { sightings: [...ITEMS, ...TALK, ended, done] }],
  ['has no end', { sightings: [...ITEMS, round(0), done] }],
  ['group failed with NODE_LOST', { sightings: [...ITEMS, ...TALK, error('b was lost'), done] }],
  ['exited with 1', { exitCode: 1 }],
  ['did not finish', { sightings: [...ITEMS, ...TALK] }],
  ['no error said', {}, { cause: /lost/ }],
])('the verdict can say "%s"', (text, changes, harm) => {
  expect(judge(changes, harm)).toEqual([expect.stringContaining(text)]);
});
