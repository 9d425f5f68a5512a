import type { NodeInfo } from '../nodes.js';
import { isRecord, type Rule, wholeNumber } from '../option-checks.js';

/** How many agents: in all, on each node, or for each CPU of a node less `spare` CPUs. Each node gets at least one. */
export type Placement = number | { perNode: number } | { perCpu: number; spare?: number };

export const PLACEMENT: Rule = {
  accepts: (value) => {
    if (!isRecord(value)) return wholeNumber(1).accepts(value);
    const { perNode, perCpu, spare, ...others } = value;
    if (Object.keys(others).length > 0) return false;
    if (perNode !== undefined) return wholeNumber(1).accepts(perNode) && perCpu === undefined && spare === undefined;
    return Number.isFinite(perCpu) && (perCpu as number) > 0 && wholeNumber(0).accepts(spare ?? 0);
  },
  expected: 'a whole number from 1, { perNode: 2 }, or { perCpu: 1, spare: 1 }',
};

/** The node of each agent that a placement lacks, given the node names of those there are. Nodes take turns. */
export function place(placement: Placement, nodes: NodeInfo[], existing: string[] = []): NodeInfo[] {
  const counts = new Map<string, number>();
  for (const name of existing) counts.set(name, (counts.get(name) ?? 0) + 1);
  const wanted = typeof placement === 'number' ? placement - existing.length : Number.POSITIVE_INFINITY;
  const added: NodeInfo[] = [];
  let open = nodes;
  for (let round = 0; open.length > 0 && added.length < wanted; round++) {
    open = open.filter((node) => round < agentsOn(node, placement));
    for (const node of open) {
      if ((counts.get(node.name) ?? 0) <= round && added.length < wanted) added.push(node);
    }
  }
  return added;
}

function agentsOn(node: NodeInfo, placement: Placement): number {
  if (typeof placement === 'number') return placement;
  if ('perNode' in placement) return placement.perNode;
  return Math.max(1, Math.floor(placement.perCpu * (node.cpus - (placement.spare ?? 0))));
}
