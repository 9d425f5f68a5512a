import { LeanMap } from '@taskvisor/base';
import { askBack, updateIdle } from './batches.js';
import { blame } from './blame.js';
import { fillAgent, fillLane, offerLoop } from './dispatch.js';
import type { AgentLost } from './events.js';
import { finishIfDone, joinLane } from './loops.js';
import type { Agent, State } from './state.js';

export function onAgentsJoined(state: State, joined: { agent: number; node: string }[]): void {
  for (const { agent: id, node } of joined) {
    const agent: Agent = {
      id,
      node,
      phase: 'working',
      stalled: false,
      alone: false,
      lanes: [],
      batches: new LeanMap(),
      freeSlots: [],
      uses: [],
      held: new LeanMap(),
      roundTripMs: undefined,
    };
    state.agents.set(id, agent);
    for (const lane of state.lanes.values()) joinLane(lane, agent);
  }
  for (const lane of state.lanes.values()) fillLane(state, lane);
}

export function onNodesChanged(state: State, nodes: readonly string[]): void {
  state.nodes = nodes;
  for (const lane of state.lanes.values()) lane.nodes = nodes.filter(lane.accepts);
  // Forget the health of nodes that have left: one that rejoins may have been repaired, or have broken.
  const present = new Set(nodes);
  for (const { proven, streaks } of state.health.values()) {
    for (const known of [proven, streaks]) for (const node of known.keys()) if (!present.has(node)) known.delete(node);
  }
  state.mayAdmitMore = true;
}

/** Offers work again to the agents that were not admitted to it. */
export function refillRefused(state: State): void {
  state.mayAdmitMore = false;
  if (state.refused.size === 0) return;
  const agents = [...state.refused];
  state.refused.clear();
  for (const agent of agents) if (agent.phase === 'working') fillAgent(state, agent);
}

export function drainAgent(state: State, agent: Agent): void {
  if (agent.phase !== 'working') return;
  agent.phase = 'draining';
  for (const batch of agent.batches.values()) if (batch.takeBack === 'never') askBack(state, batch);
}

export function onAgentLost(state: State, agent: Agent, event: AgentLost): void {
  agent.phase = 'ending';
  updateIdle(agent);
  for (const lane of agent.lanes) lane.agents.splice(lane.agents.indexOf(agent), 1);
  state.agents.delete(agent.id);

  const loops = [...agent.held.keys()];
  blame(state, agent, event);
  for (const batch of agent.batches.values()) {
    batch.loop.batches.delete(batch);
    batch.loop.speculation?.losers.delete(batch);
    state.abandoned.delete(batch);
  }
  for (const loop of loops) {
    offerLoop(state, loop);
    finishIfDone(state, loop);
  }
}
