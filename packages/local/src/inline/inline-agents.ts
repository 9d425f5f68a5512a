import type { AgentHost } from '@taskvisor/core';
import type { AgentKind } from '../agent-kind.js';
import { planPortMesh } from '../thread/mesh-ports.js';
import { InlineAgent } from './inline-agent.js';

/** Agents in this very thread, on the modules that it has loaded. */
export function inlineAgents(openStore: AgentHost['openStore']): AgentKind {
  const agents = new Map<number, InlineAgent>();
  return {
    start(id, events) {
      const agent = new InlineAgent(openStore, events);
      agents.set(id, agent);
      void agent.gone.then(() => agents.delete(id));
      return agent;
    },
    planMesh: (ids) => planPortMesh(ids, agents),
  };
}
