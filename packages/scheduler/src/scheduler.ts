import { LeanMap, LeanSet } from '@taskvisor/base';
import { reviewAgent } from './agent-review.js';
import { drainAgent, onAgentLost, onAgentsJoined, onNodesChanged, refillRefused } from './agents.js';
import { isOpen, offerLoop, putBack, wantedItems } from './dispatch.js';
import type { Effect } from './effects.js';
import type { Event } from './events.js';
import { closeLoop, limitLoop, onItemsRead, openLoop, stopLoop } from './loops.js';
import { onReported, onTrimmed } from './reports.js';
import { copySlowItems } from './speculation.js';
import type { State } from './state.js';
import { onTakenBack, probeAbandoned, rebalance, rebalanceFor } from './take-back.js';

/** Decides who runs what. Events and the time go in, effects come out; it has no I/O and no clock. */
export class Scheduler {
  /** How often to send `tick` while `needsTicks`. */
  static readonly TICK_MS = 20;

  private readonly state: State = {
    agents: new Map(),
    nodes: [],
    health: new Map(),
    loops: new LeanMap(),
    lanes: new Map(),
    delayed: [],
    abandoned: new Map(),
    running: new LeanSet(),
    halfOffered: new Set(),
    refused: new Set(),
    mayAdmitMore: false,
    nowMs: 0,
    effects: [],
  };

  handle(event: Event, nowMs: number): Effect[] {
    const { state } = this;
    state.nowMs = nowMs;
    state.effects = [];
    if (event.kind === 'tick') onTick(state);
    else if (event.kind === 'agents-joined') onAgentsJoined(state, event.agents);
    else if (event.kind === 'nodes-changed') onNodesChanged(state, event.nodes);
    else if ('loop' in event) onLoopEvent(state, event);
    else onAgentEvent(state, event);
    if (state.mayAdmitMore) refillRefused(state);
    return state.effects;
  }

  get needsTicks(): boolean {
    const { running, delayed, abandoned, halfOffered, refused } = this.state;
    return running.size + delayed.length + abandoned.size + halfOffered.size + refused.size > 0;
  }

  /** The longest of the recent round trips to the loop's agents. */
  roundTripMs(id: number): number {
    return this.state.loops.get(id)?.roundTripMs ?? 0;
  }

  /** How many more items the loop's input should give now. */
  wanted(id: number): number {
    const loop = this.state.loops.get(id);
    return loop?.phase === 'reading' ? wantedItems(loop) : 0;
  }
}

function onLoopEvent(state: State, event: Extract<Event, { loop: number }>): void {
  if (event.kind === 'loop-opened') {
    openLoop(state, event.loop, event.spec);
    return;
  }
  const loop = state.loops.get(event.loop);
  if (loop === undefined) return;
  if (event.kind === 'items-read') {
    onItemsRead(state, loop, event.available, event.ended);
  } else if (event.kind === 'loop-limited') {
    limitLoop(state, loop, event.window);
  } else if (event.kind === 'loop-stopped') {
    stopLoop(state, loop);
  } else {
    const agents = new Set([...loop.batches].map((batch) => batch.agent));
    closeLoop(state, loop);
    for (const agent of agents) reviewAgent(state, agent);
  }
}

function onAgentEvent(state: State, event: Exclude<Extract<Event, { agent: number }>, { loop: number }>): void {
  const agent = state.agents.get(event.agent);
  // An agent that was given up for lost can still report.
  if (agent === undefined) return;
  if (event.kind === 'agent-lost') {
    onAgentLost(state, agent, event);
    return;
  }
  if (event.kind === 'agent-heard') {
    agent.stalled = false;
  } else if (event.kind === 'agent-draining') {
    drainAgent(state, agent);
  } else {
    const batch = agent.batches.get(event.slot);
    if (batch === undefined) return;
    if (event.kind === 'reported') onReported(state, batch, event);
    else if (event.kind === 'trimmed') onTrimmed(state, batch, event.count, event.refusal);
    else onTakenBack(state, batch, event.started, event.elsewhere);
    reviewAgent(state, agent);
    if (event.kind === 'reported') rebalanceFor(state, batch.loop, agent);
    return;
  }
  reviewAgent(state, agent);
}

function onTick(state: State): void {
  const woken = new Set(state.halfOffered);
  state.halfOffered.clear();
  state.delayed = state.delayed.filter(({ loop, span, dueMs }) => {
    if (dueMs > state.nowMs) return isOpen(loop);
    putBack(loop, span);
    woken.add(loop);
    return false;
  });
  for (const loop of woken) if (isOpen(loop)) offerLoop(state, loop, Number.POSITIVE_INFINITY);
  refillRefused(state);
  probeAbandoned(state);
  rebalance(state);
  for (const loop of state.running) if (loop.speculation) copySlowItems(state, loop, loop.speculation);
}
