import type { MeshMember } from '@taskvisor/core';
import type { Route } from './reach.js';

/** What an agent needs to find the others of its group. */
export interface MeshPlan {
  self: number;
  nodes: { route: Route; agents: Run[] }[];
}

/** Evenly spaced ids. Agents are placed in blocks or in turns, so a plan grows with the nodes and not with the group. */
type Run = [first: number, last: number, step: number];

/** Gives each member's plan. A node that has no route is lost, and its agents are left out. */
export function planMesh(members: readonly MeshMember[], routeTo: (node: string) => Route | undefined): MeshPlan[] {
  const runsByNode = new Map<string, Run[]>();
  for (const { agent, node } of [...members].sort((a, b) => a.agent - b.agent)) {
    const runs = runsByNode.get(node) ?? [];
    runsByNode.set(node, runs);
    extend(runs, agent);
  }
  const nodes = [...runsByNode].flatMap(([node, agents]) => {
    const route = routeTo(node);
    return route === undefined ? [] : [{ route, agents }];
  });
  return members.map(({ agent }) => ({ self: agent, nodes }));
}

/** Gives `undefined` for an agent that is not in the plan. */
export function routeOf(plan: MeshPlan, agent: number): Route | undefined {
  const holds = ([first, last, step]: Run) => agent >= first && agent <= last && (agent - first) % step === 0;
  return plan.nodes.find(({ agents }) => agents.some(holds))?.route;
}

function extend(runs: Run[], agent: number): void {
  const run = runs.at(-1);
  if (run !== undefined && run[0] === run[1]) run[2] = agent - run[0];
  if (run !== undefined && run[1] + run[2] === agent) run[1] = agent;
  else runs.push([agent, agent, 1]);
}
