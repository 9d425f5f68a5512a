import { updateIdle } from './batches.js';
import { fillAgent } from './dispatch.js';
import type { Agent, State } from './state.js';

/** After any change to what an agent holds: gives it more, or ends it if it was draining. */
export function reviewAgent(state: State, agent: Agent): void {
  updateIdle(agent);
  if (agent.phase === 'working') fillAgent(state, agent);
  else if (agent.held.size === 0) endAgent(state, agent);
}

export function endAgent(state: State, agent: Agent): void {
  if (agent.phase === 'ending') return;
  agent.phase = 'ending';
  updateIdle(agent);
  state.effects.push({ kind: 'kill', agent: agent.id });
}
