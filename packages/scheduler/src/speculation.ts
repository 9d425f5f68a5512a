import { reviewAgent } from './agent-review.js';
import { openBatch, release } from './batches.js';
import { isOpen } from './dispatch.js';
import { abandon } from './loops.js';
import { enterRace, leaveRace } from './races.js';
import type { Agent, Batch, Loop, Speculation, State } from './state.js';
import { isFailingNode } from './task-health.js';

// An item is slow once it has been out for this long, and for this many times the mean of its loop.
const MIN_SLOW_MS = 200;
const SLOW_FACTOR = 2;

/** Gives idle agents copies of slow items, oldest first, in a loop that has nothing else for them. */
export function copySlowItems(state: State, loop: Loop, { items, workMs }: Speculation): void {
  if (!isOpen(loop) || loop.backlog.count > 0) return;
  const meanMs = (workMs * loop.spec.concurrency) / Math.max(1, items);
  const slowMs = Math.max(MIN_SLOW_MS, SLOW_FACTOR * meanMs) + 2 * loop.roundTripMs;
  for (const batch of loop.batches) {
    if (loop.lane.idle.size === 0 || state.nowMs - batch.sentMs <= slowMs) return;
    // A copy of an item that may have killed an agent would put another at risk, and blur the blame.
    if (batch.history.deaths === 0) copyBatch(state, batch);
  }
}

/** The items at `spans` have succeeded in this batch, so their other runs have lost. */
export function beatRivals(state: State, batch: Batch, spans: number[]): void {
  for (let pair = 0; pair < spans.length; pair += 2) {
    const first = spans[pair] as number;
    for (let position = first; position < first + (spans[pair + 1] as number); position++) {
      const rival = leaveRace(batch, position);
      if (rival === undefined) continue;
      const there = batch.start + position - rival.start;
      release(state, rival, there, 1);
      rival.race?.beaten.add(there);
      batch.loop.speculation?.losers.add(rival);
    }
  }
}

/** An agent cancels all that it has of a loop at once, so losers wait until nothing wanted is left beside them. */
export function dismissLosers(state: State, loop: Loop, { losers }: Speculation): void {
  if (loop.phase === 'closed') return;
  const agents = new Set<Agent>();
  for (const batch of losers) {
    const { agent, race } = batch;
    if (race === undefined || race.dismissed || agent.held.has(loop)) continue;
    race.dismissed = true;
    if (!agents.has(agent)) state.effects.push({ kind: 'cancel', agent: agent.id, loop: loop.id });
    agents.add(agent);
    abandon(state, batch);
  }
  for (const agent of agents) reviewAgent(state, agent);
}

// Quick items that ran just before a slow synchronous one are unreported too, so whole stretches are copied.
function copyBatch(state: State, batch: Batch): void {
  const { loop, history } = batch;
  // An item gets one copy, which a failing node would waste.
  const idle = new Set([...loop.lane.idle].filter(({ node }) => !isFailingNode(loop, node)));
  const share = Math.ceil(batch.held / idle.size);
  const lacksCopy = (position: number): boolean => batch.released[position] === 0 && !batch.race?.copied.has(position);
  for (let position = 0; position < batch.count && idle.size > 0; ) {
    let count = 0;
    while (count < share && lacksCopy(position + count)) count++;
    const start = batch.start + position;
    position += Math.max(1, count);
    if (count === 0) continue;
    const copy = openBatch(state, loop, pickAgentForCopy(batch.agent, idle), { start, count, history });
    idle.delete(copy.agent);
    for (let index = start; index < start + count; index++) {
      enterRace(batch, index, copy);
      enterRace(copy, index, batch);
    }
  }
}

// Prefers an agent on another node, since an item is often slow because of its node.
function pickAgentForCopy({ node }: Agent, idle: Set<Agent>): Agent {
  for (const agent of idle) if (agent.node !== node) return agent;
  return idle.values().next().value as Agent;
}
