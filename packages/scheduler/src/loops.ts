import { Fifo } from '@taskvisor/base';
import { admitsAll } from './admission.js';
import { Backlog } from './backlog.js';
import { askBack, releaseRest, updateIdle } from './batches.js';
import { isOpen, offerLoop, offerToWarm } from './dispatch.js';
import type { LoopSpec } from './events.js';
import type { TaskHealth } from './health-record.js';
import { Pace } from './pace.js';
import { hasLoser } from './races.js';
import type { Agent, Batch, Lane, Loop, State } from './state.js';
import { newTaskHealth } from './task-health.js';

/** How long an item of a cancelled loop may go on holding its agent's thread. */
export const ABANDON_GRACE_MS = 2000;

export function openLoop(state: State, id: number, spec: LoopSpec): void {
  const lane = state.lanes.get(spec.lane) ?? openLane(state, spec);
  lane.loops++;
  if (!state.health.has(spec.task)) state.health.set(spec.task, newTaskHealth());
  state.loops.set(id, {
    id,
    spec,
    lane,
    phase: 'reading',
    available: 0,
    unsettled: 0,
    held: 0,
    backlog: new Backlog(),
    queued: false,
    batches: new Set(),
    pace: new Pace(),
    health: state.health.get(spec.task) as TaskHealth,
    window: Number.POSITIVE_INFINITY,
    roundTripMs: 0,
    speculation: spec.speculate ? { items: 0, workMs: 0, losers: new Set() } : undefined,
  });
}

export function onItemsRead(state: State, loop: Loop, available: number, ended: boolean): void {
  if (loop.phase !== 'reading') return;
  // A backlog of a whole batch means that no agent had room, and each will be filled when it makes some.
  const saturated = loop.backlog.count >= loop.pace.batchItems() && admitsAll(loop);
  loop.unsettled += available - loop.available;
  loop.available = available;
  loop.backlog.extendTo(available);
  if (ended) loop.phase = 'read';
  if (!saturated && !offerToWarm(state, loop)) offerLoop(state, loop);
  finishIfDone(state, loop);
}

export function limitLoop(state: State, loop: Loop, window: number): void {
  if (!isOpen(loop)) return;
  const wasUnlimited = loop.window === Number.POSITIVE_INFINITY;
  loop.window = window;
  // What agents hold was sized by earlier, smaller outcomes.
  if (wasUnlimited) for (const batch of loop.batches) if (batch.takeBack === 'never') askBack(state, batch);
  offerLoop(state, loop);
}

export function stopLoop(state: State, loop: Loop): void {
  if (!isOpen(loop)) return;
  loop.phase = 'stopping';
  loop.backlog.clear();
  for (const batch of loop.batches) if (batch.takeBack === 'never') askBack(state, batch);
  finishIfDone(state, loop);
}

export function finishIfDone(state: State, loop: Loop): void {
  if ((loop.phase === 'read' && loop.unsettled === 0) || (loop.phase === 'stopping' && loop.held === 0)) {
    closeLoop(state, loop);
    state.effects.push({ kind: 'finished', loop: loop.id });
  }
}

export function closeLoop(state: State, loop: Loop): void {
  loop.phase = 'closed';
  loop.backlog.clear();
  state.loops.delete(loop.id);
  if (--loop.lane.loops === 0 && loop.lane.key !== '') closeLane(state, loop.lane);
  if (loop.batches.size === 0) return;

  const holders = new Set<Agent>();
  for (const batch of loop.batches) {
    if (batch.final || batch.race?.dismissed) continue;
    holders.add(batch.agent);
    if (batch.held === 0 && !hasLoser(batch)) continue;
    batch.race?.rivals.clear();
    releaseRest(state, batch);
    abandon(state, batch);
  }
  for (const agent of holders) state.effects.push({ kind: 'cancel', agent: agent.id, loop: loop.id });
}

/** Nobody wants the batch. If one of its items goes on holding the thread, the agent is ended. */
export function abandon(state: State, batch: Batch): void {
  askBack(state, batch);
  if (!state.abandoned.has(batch)) state.abandoned.set(batch, state.nowMs + ABANDON_GRACE_MS);
}

export function joinLane(lane: Lane, agent: Agent): void {
  if (!lane.accepts(agent.node)) return;
  lane.agents.push(agent);
  agent.lanes.push(lane);
  updateIdle(agent);
}

function openLane(state: State, { lane: key, accepts }: LoopSpec): Lane {
  const lane: Lane = {
    key,
    accepts,
    nodes: state.nodes.filter(accepts),
    agents: [],
    idle: new Set(),
    warm: undefined,
    turn: 0,
    queue: new Fifo(),
    suspects: new Fifo(),
    loops: 0,
  };
  state.lanes.set(key, lane);
  for (const agent of state.agents.values()) joinLane(lane, agent);
  return lane;
}

function closeLane(state: State, lane: Lane): void {
  state.lanes.delete(lane.key);
  for (const agent of lane.agents) agent.lanes = agent.lanes.filter((other) => other !== lane);
}
