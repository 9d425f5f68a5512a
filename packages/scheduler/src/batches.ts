import type { History, Span } from './backlog.js';
import { leaveRace } from './races.js';
import { type Agent, assert, type Batch, type Loop, MAX_DEATHS, type State } from './state.js';

const NO_ITEMS = new Uint8Array(0);

/** Gives items to an agent. */
export function openBatch(state: State, loop: Loop, agent: Agent, { start, count, history }: Span): Batch {
  const slot = agent.freeSlots.pop() ?? agent.uses.length;
  const use = (agent.uses[slot] ?? 0) + 1;
  agent.uses[slot] = use;
  const batch: Batch = {
    start,
    count,
    history,
    loop,
    agent,
    slot,
    use,
    sentMs: state.nowMs,
    released: new Uint8Array(count),
    held: 0,
    reported: 0,
    takeBack: 'never',
    final: false,
    race: undefined,
    trial: undefined,
    hasFailed: false,
  };
  agent.batches.set(slot, batch);
  agent.alone = mustRunAlone(history);
  loop.batches.add(batch);
  changeHeld(state, batch, count);
  updateIdle(agent);
  const { attempt, deaths } = history;
  const watched = deaths > 0;
  state.effects.push({ kind: 'send', agent: agent.id, loop: loop.id, slot, use, start, count, attempt, watched });
  return batch;
}

/** The agent holds these items no longer. */
export function release(state: State, batch: Batch, position: number, count: number): void {
  assert(position + count <= batch.count, 'an agent reports only the items of its batch');
  const { released } = batch;
  // Not through `subarray`, which would move a small array off the heap, at more cost than the rest of a call.
  for (let at = position; at < position + count; at++) {
    assert(released[at] === 0, 'an item has one outcome');
    released[at] = 1;
  }
  changeHeld(state, batch, -count);
}

/** Drops this run of an item if another run of it is still going, and returns whether it did. */
export function leaveToRival(state: State, batch: Batch, position: number): boolean {
  if (leaveRace(batch, position) === undefined) return false;
  release(state, batch, position, 1);
  return true;
}

/**
 * Does `leaveToRival` from `position` on. With `isInnocent`, the items did not cause the loss and may be copied again.
 */
export function leaveRestToRivals(state: State, batch: Batch, position: number, isInnocent: boolean): void {
  if (batch.race === undefined) return;
  for (const [at, rival] of batch.race.rivals) {
    if (at < position) continue;
    leaveToRival(state, batch, at);
    if (isInnocent) rival.race?.copied.delete(batch.start + at - rival.start);
  }
}

/** Releases all that the agent still holds from `position` on, and says what that was. */
export function releaseRest(state: State, batch: Batch, position = 0): Span[] {
  const spans: Span[] = [];
  for (let from = batch.released.indexOf(0, position); from >= 0; from = batch.released.indexOf(0, from)) {
    const next = batch.released.indexOf(1, from);
    const count = (next < 0 ? batch.count : next) - from;
    release(state, batch, from, count);
    spans.push({ start: batch.start + from, count, history: batch.history });
  }
  return spans;
}

/** Frees the slot of a batch that nobody will mention again. */
export function closeBatchIfDone(state: State, batch: Batch): void {
  if (!batch.final || batch.takeBack === 'asked') return;
  const { agent } = batch;
  agent.batches.delete(batch.slot);
  agent.freeSlots.push(batch.slot);
  // V8 keeps a closed batch until its next full collection, and a long loop closes very many.
  batch.released = NO_ITEMS;
  if (agent.batches.size === 0) agent.alone = false;
  batch.loop.batches.delete(batch);
  state.abandoned.delete(batch);
  updateIdle(agent);
}

export function askBack(state: State, batch: Batch): void {
  if (batch.takeBack === 'asked' || batch.final) return;
  batch.takeBack = 'asked';
  batch.agent.stalled = true;
  state.effects.push({ kind: 'take-back', agent: batch.agent.id, slot: batch.slot, use: batch.use });
}

export function updateIdle(agent: Agent): void {
  const idle = agent.phase === 'working' && !agent.stalled && agent.batches.size === 0;
  for (const lane of agent.lanes) {
    if (idle) lane.idle.add(agent);
    else lane.idle.delete(agent);
  }
}

export function mustRunAlone(history: History): boolean {
  return history.deaths >= MAX_DEATHS - 1;
}

function changeHeld(state: State, batch: Batch, change: number): void {
  const { agent, loop } = batch;
  const held = (agent.held.get(loop) ?? 0) + change;
  if (held > 0) agent.held.set(loop, held);
  else agent.held.delete(loop);
  batch.held += change;
  loop.held += change;
  if (loop.held > 0) state.running.add(loop);
  else state.running.delete(loop);
}
