import { endAgent } from './agent-review.js';
import { askBack } from './batches.js';
import { hasRoom, isOpen } from './dispatch.js';
import { ABANDON_GRACE_MS } from './loops.js';
import { TARGET_BATCH_MS } from './pace.js';
import { handBack } from './reports.js';
import type { Agent, Batch, Loop, State } from './state.js';
import { isOnTrial } from './task-health.js';

// Limits the batches examined for each report, so that its cost does not grow with the number of agents. The next tick
// examines all.
const MAX_BATCHES_EXAMINED = 32;

/** Asks for items that wait in one agent while another has nothing to do. */
export function rebalance(state: State): void {
  let calls = 0;
  for (const loop of state.running) {
    if (loop.backlog.count > 0) continue;
    if (loop.available > 1) {
      rebalanceLoop(state, loop);
    } else if (hasIdleTaker(loop)) {
      // Single calls can only move whole. Taking every other one splits a queue instead of moving it.
      for (const batch of loop.batches) if (mayBeWaiting(state, batch) && calls++ % 2 === 0) askBack(state, batch);
    }
  }
}

/** Asks for items back at once, without waiting for a tick, for an agent that has just run out of a loop's items. */
export function rebalanceFor(state: State, loop: Loop, agent: Agent): void {
  if (loop.held === 0 || loop.backlog.count > 0 || !isOpen(loop) || !loop.lane.idle.has(agent)) return;
  if (isOnTrial(loop, agent.node)) return;
  let looks = MAX_BATCHES_EXAMINED;
  for (const batch of loop.batches) {
    if (looks-- === 0) return;
    if (!mayBeWaiting(state, batch)) continue;
    for (const held of batch.agent.batches.values()) {
      if (held.loop === loop && held.takeBack === 'never') askBack(state, held);
    }
    return;
  }
}

/** Asks whether cancelled items still hold their agents' threads. */
export function probeAbandoned(state: State): void {
  for (const [batch, dueMs] of state.abandoned) if (state.nowMs >= dueMs) askBack(state, batch);
}

export function onTakenBack(state: State, batch: Batch, started: number, elsewhere: boolean): void {
  batch.takeBack = 'answered';
  const dueMs = state.abandoned.get(batch);
  if (dueMs !== undefined && !batch.final) {
    if (started <= batch.reported) state.abandoned.delete(batch);
    else if (state.nowMs >= dueMs && elsewhere) state.abandoned.set(batch, state.nowMs + ABANDON_GRACE_MS);
    else if (state.nowMs >= dueMs) {
      state.abandoned.delete(batch);
      endAgent(state, batch.agent);
    }
  }
  handBack(state, batch, started);
}

function rebalanceLoop(state: State, loop: Loop): void {
  const underused = loop.lane.agents.filter((agent) => isUnderused(agent, loop));
  const donors = new Set<Agent>();
  for (const batch of loop.batches) {
    if (!mayBeWaiting(state, batch)) continue;
    const others = underused.length - (isUnderused(batch.agent, loop) ? 1 : 0);
    if (donors.size < others) donors.add(batch.agent);
  }
  for (const batch of loop.batches) {
    if (donors.has(batch.agent) && batch.takeBack === 'never') askBack(state, batch);
  }
}

function isUnderused(agent: Agent, loop: Loop): boolean {
  return hasRoom(agent) && (agent.held.get(loop) ?? 0) < loop.spec.concurrency && !isOnTrial(loop, agent.node);
}

function hasIdleTaker(loop: Loop): boolean {
  for (const { node } of loop.lane.idle) if (!isOnTrial(loop, node)) return true;
  return false;
}

// Only the watchdog knows what has started, so this is a guess; a batch is asked for once at most.
function mayBeWaiting(state: State, batch: Batch): boolean {
  const { agent } = batch;
  if (batch.takeBack !== 'never' || batch.held === 0 || (batch.held === 1 && agent.batches.size === 1)) return false;
  return state.nowMs - batch.sentMs > 3 * TARGET_BATCH_MS + 2 * (agent.roundTripMs ?? 0);
}
