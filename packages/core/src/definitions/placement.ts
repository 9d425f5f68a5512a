import type { NodeInfo } from '@taskvisor/base';
import { isRecord, type Rule, VisorError, wholeNumber } from '@taskvisor/base';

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

type Cap = (node: NodeInfo) => number;

/**
 * The node of each agent that a placement lacks, given how many there are on each node. Nodes take turns, each up to
 * its cap.
 */
export function place(
  placement: Placement,
  nodes: NodeInfo[],
  counts: ReadonlyMap<string, number> = new Map(),
  capOf: Cap = () => Infinity,
): NodeInfo[] {
  const countOn = (node: NodeInfo): number => counts.get(node.name) ?? 0;
  const limitOn = (node: NodeInfo): number => Math.min(agentsOn(node, placement), capOf(node));
  let existing = 0;
  for (const count of counts.values()) existing += count;
  const wanted = typeof placement === 'number' ? placement - existing : Number.POSITIVE_INFINITY;
  const added: NodeInfo[] = [];
  let open = nodes.filter((node) => countOn(node) < limitOn(node));
  const fewest = open.reduce((least, node) => Math.min(least, countOn(node)), Number.POSITIVE_INFINITY);
  for (let round = fewest; open.length > 0 && added.length < wanted; round++) {
    open = open.filter((node) => round < limitOn(node));
    for (const node of open) {
      if (countOn(node) <= round && added.length < wanted) added.push(node);
    }
  }
  return added;
}

/** Refuses a placement that the nodes could not hold even if they ran nothing else. */
export function checkCaps(placement: Placement, nodes: NodeInfo[], capOf: Cap, remedy: string): void {
  const refuse = (asked: number, who: string, cap: number): never => {
    throw new VisorError('TOO_MANY_AGENTS', `${asked} agents were asked for, and ${who} at most ${cap}. ${remedy}`);
  };
  if (typeof placement === 'number') {
    const cap = nodes.reduce((sum, node) => sum + capOf(node), 0);
    const who = nodes.length === 1 ? `node ${nodes[0]?.name} runs` : `the ${nodes.length} nodes run`;
    if (placement > cap && nodes.length > 0) refuse(placement, who, cap);
  } else if ('perNode' in placement || placement.perCpu > 1) {
    // Up to one for each CPU, as by default, only means to fill the nodes: one with a lower cap is full at that.
    const over = nodes.find((node) => agentsOn(node, placement) > capOf(node));
    if (over) refuse(agentsOn(over, placement), `node ${over.name} runs`, capOf(over));
  }
}

function agentsOn(node: NodeInfo, placement: Placement): number {
  if (typeof placement === 'number') return placement;
  if ('perNode' in placement) return placement.perNode;
  return Math.max(1, Math.floor(placement.perCpu * (node.cpus - (placement.spare ?? 0))));
}
