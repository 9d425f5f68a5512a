import type { Platform } from './platform.js';
import { VisorError } from './visor-error.js';

/** A server with a visor, or this machine in local mode. */
export interface NodeInfo {
  name: string;
  region: string;
  labels: Record<string, string>;
  cpus: number;
  memoryMb: number;
  /** Missing only if the node's visor is too old to report it. */
  platform?: Platform;
}

/** Picks nodes by `name`, `region` or a label. Every key must match; a list matches any of its values. */
export type Labels = Record<string, string | readonly string[]>;

export function matches(node: NodeInfo, where: Labels | undefined): boolean {
  return Object.entries(where ?? {}).every(([key, wanted]) => {
    const value = labelsOf(node).get(key);
    return value !== undefined && (typeof wanted === 'string' ? wanted === value : wanted.includes(value));
  });
}

/** The error for a `where` that none of these nodes matches. */
export function noMatchingNode(nodes: NodeInfo[], where: Labels): VisorError {
  if (nodes.length === 0) return new VisorError('NO_NODES', 'The job has no node left. See "visor nodes".');
  const known = new Map<string, Set<string>>();
  for (const [key, value] of nodes.flatMap((node) => [...labelsOf(node)])) {
    known.set(key, (known.get(key) ?? new Set<string>()).add(value));
  }
  const wanted = Object.entries(where).map(([key, value]) => `${key}=${[value].flat().join(',')}`);
  const offered = [...known].map(([key, values]) => `${key}=${[...values].sort().join(',')}`);
  return new VisorError(
    'NO_MATCHING_NODE',
    `No node has ${wanted.join(' and ')}. The nodes have ${offered.join('; ')}. See "visor nodes".`,
  );
}

function labelsOf(node: NodeInfo): Map<string, string> {
  return new Map([['name', node.name], ['region', node.region], ...Object.entries(node.labels)]);
}
