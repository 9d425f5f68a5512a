import { admit, admitsAll } from './admission.js';
import type { Span } from './backlog.js';
import { mustRunAlone, openBatch } from './batches.js';
import { MAX_BATCH_ITEMS } from './pace.js';
import { type Agent, type Lane, type Loop, SLOTS, type Speculation, type State } from './state.js';
import { isFailingNode, isUntested } from './task-health.js';

// Each `run` is a loop. This many may wait on I/O in one agent; the others wait at the master.
const MAX_LOOPS_IN_AGENT = 1024;

// Asking every agent at every event would cost the square of their number. So the asking ends after this many
// refusals, and one more for each batch that was taken. The next tick asks the rest.
const MAX_REFUSALS = 16;

// An agent on a broken node may be refused by every one of very many waiting calls. The next tick asks the next ones.
const MAX_REFUSED_LOOPS = 64;

/** Hands a loop's waiting items out: to idle agents first, then to each in turn. */
export function offerLoop(state: State, loop: Loop, maxRefusals = MAX_REFUSALS): void {
  const { lane, backlog } = loop;
  const batchesBefore = loop.batches.size;
  offerSuspects(state, lane);
  for (const agent of lane.idle) {
    if (backlog.count === 0) break;
    offer(state, loop, agent);
  }
  for (let refusals = 0; backlog.count > 0 && refusals < lane.agents.length; ) {
    if (refusals >= maxRefusals + loop.batches.size - batchesBefore) {
      state.halfOffered.add(loop);
      break;
    }
    lane.turn = (lane.turn + 1) % lane.agents.length;
    refusals = offer(state, loop, lane.agents[lane.turn] as Agent) ? 0 : refusals + 1;
  }
  enqueue(loop);
}

/** A new single call goes where the last quick one went: taking turns would find each agent asleep, with cold caches. */
export function offerToWarm(state: State, loop: Loop): boolean {
  const { warm, idle } = loop.lane;
  const isNewCall = loop.phase === 'read' && loop.available === 1 && loop.backlog.count === 1;
  return isNewCall && warm !== undefined && idle.has(warm) && offer(state, loop, warm);
}

/** Fills an agent's room with one batch from each waiting loop in turn. */
export function fillAgent(state: State, agent: Agent): void {
  for (const lane of agent.lanes) offerSuspects(state, lane);
  for (let given = true; given; ) {
    given = false;
    for (const { queue } of agent.lanes) {
      for (let left = queue.length, refusals = 0; left > 0 && hasRoom(agent) && refusals < MAX_REFUSED_LOOPS; left--) {
        const loop = queue.shift() as Loop;
        loop.queued = false;
        if (loop.backlog.count > 0 && offer(state, loop, agent)) given = true;
        else if (state.refused.has(agent)) refusals++;
        enqueue(loop);
      }
    }
  }
}

/** Spreads a lane's waiting loops over its agents, after some have joined. */
export function fillLane(state: State, lane: Lane): void {
  offerSuspects(state, lane);
  for (let left = lane.queue.length; left > 0 && lane.agents.some(hasRoom); left--) {
    const loop = lane.queue.shift() as Loop;
    loop.queued = false;
    offerLoop(state, loop);
  }
}

/** Returns items to their loop, unless it has no more use for them. The caller then offers the loop. */
export function putBack(loop: Loop, span: Span): void {
  if (!isOpen(loop)) return;
  if (!mustRunAlone(span.history)) {
    loop.backlog.putBack(span);
    return;
  }
  for (let index = span.start; index < span.start + span.count; index++) {
    loop.lane.suspects.push({ loop, span: { start: index, count: 1, history: span.history } });
  }
}

/** How many more items the loop should have at hand, so that no agent waits for its input. */
export function wantedItems(loop: Loop): number {
  const each = loop.spec.concurrency + loop.pace.aheadItems(loop.roundTripMs) + loop.pace.batchItems();
  return Math.max(0, Math.max(1, loop.lane.agents.length) * each - loop.held - loop.backlog.count);
}

export function isOpen(loop: Loop): boolean {
  return loop.phase === 'reading' || loop.phase === 'read';
}

export function hasRoom(agent: Agent): boolean {
  if (agent.phase !== 'working' || agent.stalled || agent.alone) return false;
  return agent.batches.size < SLOTS && agent.held.size < MAX_LOOPS_IN_AGENT;
}

function offer(state: State, loop: Loop, agent: Agent): boolean {
  if (!hasRoom(agent) || (loop.speculation && holdsLoser(agent, loop.speculation))) return false;
  const { backlog, lane, pace } = loop;
  const held = agent.held.get(loop) ?? 0;
  const unused = loop.spec.concurrency - held;
  const room = unused + (isUntested(loop, agent.node) ? 0 : pace.aheadItems(agent.roundTripMs ?? 0));
  const takers = loop.phase === 'read' ? lane.agents.length : Math.max(1, lane.idle.size);
  const size = Math.min(Math.max(pace.batchItems(), unused), Math.ceil(backlog.count / takers), MAX_BATCH_ITEMS);
  // A busy agent waits until there is room for half a batch. Tiny batches cause tiny reports, which free room only for
  // tiny batches.
  const isTooSmall = room < size / 2 || (loop.phase === 'reading' && size < Math.min(pace.batchItems(), held / 2));
  if (room <= 0 || (unused <= 0 && isTooSmall)) return false;
  if (admitsAll(loop)) {
    openBatch(state, loop, agent, backlog.take(backlog.nextUntried(loop.window) as Span, Math.min(size, room)));
    return true;
  }
  const admitted = admit(state, loop, agent);
  if (admitted === undefined) {
    // The event that opens a closed window offers the loop again.
    if (loop.window > 0) state.refused.add(agent);
    return false;
  }
  openBatch(state, loop, agent, backlog.take(admitted.span, Math.min(size, room, admitted.most))).trial =
    admitted.trial;
  return true;
}

// More items would queue behind the run that lost its race, and delay its cancellation.
function holdsLoser(agent: Agent, { losers }: Speculation): boolean {
  if (losers.size === 0) return false;
  for (const batch of agent.batches.values()) if (losers.has(batch)) return true;
  return false;
}

function offerSuspects(state: State, lane: Lane): void {
  while (lane.suspects.length > 0 && lane.idle.size > 0) {
    const { loop, span } = lane.suspects.first() as { loop: Loop; span: Span };
    if (isOpen(loop)) {
      const agent = [...lane.idle].find(({ node }) => !isFailingNode(loop, node));
      if (agent === undefined) {
        for (const idle of lane.idle) state.refused.add(idle);
        return;
      }
      openBatch(state, loop, agent, span);
    }
    lane.suspects.shift();
  }
}

function enqueue(loop: Loop): void {
  if (loop.queued || loop.backlog.count === 0) return;
  loop.queued = true;
  loop.lane.queue.push(loop);
}
