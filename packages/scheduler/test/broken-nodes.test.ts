import { expect, test } from 'vitest';
import { Scheduler } from '../src/scheduler.js';

/**
 * Runs a loop to its end on nodes with one agent each, which takes one batch after another.
 * `run(node, index, nowMs)` gives an item's time in ms, negative if it throws.
 */
function play({ nodes = ['a', 'b', 'c'], items, retries = 0, joinsAtMs = {}, calls = false, run }) {
  const scheduler = new Scheduler();
  const seen = { failed: [], succeeded: [], verdicts: [], endMs: undefined };
  const timers = [];
  const freeAtMs = nodes.map(() => 0);
  let nowMs = 0;
  const at = (atMs, act) => timers.splice(timers.findLastIndex((timer) => timer.atMs <= atMs) + 1, 0, { atMs, act });

  function work({ agent, slot, start, count, loop }) {
    for (let position = 0; position < count; position++) {
      const ms = run(nodes[agent], calls ? loop - 1 : start + position, nowMs);
      freeAtMs[agent] = Math.max(freeAtMs[agent], nowMs) + Math.abs(ms);
      const outcome =
        ms < 0
          ? { spans: [], values: [], failures: [{ position, error: new Error('no tool') }] }
          : { spans: [position, 1], values: [0], failures: [] };
      const rest = { workMs: Math.abs(ms), bytes: 1, heldMs: freeAtMs[agent] - nowMs, final: position === count - 1 };
      at(freeAtMs[agent], () => tell({ kind: 'reported', agent, slot, ...outcome, ...rest }));
    }
    sent.set(`${agent} ${slot}`, count);
  }
  const sent = new Map();
  function tell(event) {
    for (const effect of scheduler.handle(event, nowMs)) {
      const { kind, agent, slot } = effect;
      if (kind === 'send') work(effect);
      else if (kind === 'failed' || kind === 'succeeded') seen[kind].push({ node: nodes[agent], ...effect });
      else if (kind === 'finished' && calls && effect.loop < items) at(nowMs, () => open(effect.loop + 1, 1));
      else if (kind === 'finished') seen.endMs = nowMs;
      else if (kind === 'take-back') {
        // These agents give nothing back.
        const started = sent.get(`${agent} ${slot}`);
        at(nowMs, () => tell({ kind: 'taken-back', agent, slot, started, elsewhere: false }));
        at(nowMs, () => tell({ kind: 'agent-heard', agent }));
      } else seen.verdicts.push(`${kind} ${effect.node}`);
    }
  }
  function open(loop, available) {
    tell({ kind: 'loop-opened', loop, spec: { task: 'task', concurrency: 1, retries, lane: '', accepts: () => true } });
    tell({ kind: 'items-read', loop, available, ended: true });
  }
  function tick() {
    tell({ kind: 'tick' });
    at(nowMs + Scheduler.TICK_MS, tick);
  }

  tell({ kind: 'nodes-changed', nodes });
  for (const [agent, node] of nodes.entries()) {
    at(joinsAtMs[node] ?? 0, () => tell({ kind: 'agents-joined', agents: [{ agent, node }] }));
  }
  at(0, () => open(1, calls ? 1 : items));
  at(0, tick);
  while (seen.endMs === undefined && nowMs < 1e7) {
    const timer = timers.shift();
    nowMs = timer.atMs;
    timer.act();
  }
  expect(seen.failed.length + seen.succeeded.length).toBe(items);
  return seen;
}

function seeded(seed) {
  let state = Math.imul(seed, 0x9e3779b9);
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return (state >>> 0) / 2 ** 32;
  };
}

const brokenOn =
  (...broken) =>
  (node) =>
    broken.includes(node) ? -1 : 200;

test.each([
  ['one of three', { run: brokenOn('b') }],
  ['one of two', { nodes: ['a', 'b'], run: brokenOn('b') }],
  ['one of sixteen', { nodes: [...'abcdefghijklmnop'], run: brokenOn('b') }],
  ['one that starts first', { joinsAtMs: { a: 3000, c: 3000 }, run: brokenOn('b') }],
  ['one beside items of a minute', { items: 30, run: (node) => (node === 'b' ? -1 : 60_000) }],
  ['one under single calls', { calls: true, nodes: ['b', 'a'], run: brokenOn('b') }],
])('a broken node fails few items, and none that has a retry: %s', (_, options) => {
  const { failed, verdicts } = play({ items: 100, ...options });
  expect(failed.length).toBeLessThanOrEqual(10);
  expect(verdicts).toEqual(['node-set-aside b']);
  expect(play({ items: 100, retries: 1, ...options }).failed).toEqual([]);
});

test('two broken nodes do not vouch for each other', () => {
  const { failed, verdicts } = play({ items: 200, run: brokenOn('a', 'b') });
  expect(failed.length).toBeLessThanOrEqual(20);
  expect(verdicts.sort()).toEqual(['node-set-aside a', 'node-set-aside b']);
  expect(play({ items: 200, retries: 2, run: brokenOn('a', 'b') }).failed).toEqual([]);
});

test('a node that breaks under way is set aside, and is put back to work once it is mended', () => {
  const run = (node, _, nowMs) => (node === 'b' && nowMs > 5000 && nowMs < 30_000 ? -1 : 200);
  const { failed, succeeded, verdicts } = play({ items: 1500, run });
  expect(failed.length).toBeLessThanOrEqual(10);
  expect(verdicts).toEqual(['node-set-aside b', 'node-restored b']);
  expect(succeeded.slice(-10).map(({ node }) => node)).toContain('b');
});

test('a broken node that joins a loop of quick items is not sent a whole batch', () => {
  const { failed } = play({ items: 5000, joinsAtMs: { b: 100 }, run: (node) => (node === 'b' ? -0.01 : 0.2) });
  expect(failed.length).toBeGreaterThan(0);
  expect(failed.length).toBeLessThanOrEqual(10);
});

test('a run of bad items on the only sound node does not hand the loop to the broken one', () => {
  const run = (node, index) => (node === 'b' ? -1 : index >= 50 && index < 60 ? -200 : 200);
  const { failed } = play({ nodes: ['a', 'b'], items: 200, run });
  expect(failed.filter(({ node }) => node === 'b').length).toBeLessThanOrEqual(10);
});

test('when every node fails alike, the loop is as quick as if none did', () => {
  const failing = play({ items: 900, run: () => -50 });
  expect(failing.verdicts).toEqual([]);
  expect(failing.endMs).toBeLessThanOrEqual(1.01 * play({ items: 900, run: () => 50 }).endMs);
});

test.each([0.1, 0.5, 0.9])(
  'with a share of %s of bad items, no node is set aside, and little time is lost',
  (share) => {
    for (let seed = 1; seed <= 10; seed++) {
      const random = seeded(seed);
      const { verdicts, endMs } = play({ items: 900, run: () => (random() < share ? -1 : 1) * (50 + 100 * random()) });
      expect(verdicts, `seed ${seed}`).toEqual([]);
      expect(endMs, `seed ${seed}`).toBeLessThan(1.1 * 300 * 100);
    }
  },
);

test.each([5, 8, 12, 50])('%s bad items in a row that fail at once put no node aside', (count) => {
  for (const first of [0, 1, 2, 40]) {
    const { verdicts, failed } = play({
      items: 150,
      run: (_, index) => (index >= first && index < first + count ? -1 : 200),
    });
    expect(verdicts).toEqual([]);
    expect(failed).toHaveLength(count);
  }
});

test('each retry goes to a node that the item has not failed on, and stays if there is no other', () => {
  const visits = [];
  const run = (node) => -visits.push(node);
  play({ items: 1, retries: 2, run });
  expect(visits.splice(0).sort()).toEqual(['a', 'b', 'c']);
  play({ nodes: ['a'], items: 1, retries: 2, run });
  expect(visits).toEqual(['a', 'a', 'a']);
});
