import type { CheckedNode, Link, Survey } from './survey.js';

/** A port to open on a node. */
export interface Advice {
  node: string;
  host: string;
  port: number;
  /** The nodes that cannot dial it; null is the master. */
  from: (string | null)[];
}

/** The ports that would make every link direct, and that and all other trouble in sentences. */
export function adviceFor({ nodes, links }: Survey): { open: Advice[]; sentences: string[] } {
  const hosts = new Map(nodes.map(({ name, host }) => [name, host]));
  const describe = (from: string | null): string => (from === null ? 'this machine' : `${from} (${hosts.get(from)})`);
  const open: Advice[] = [];
  const sentences: string[] = [];
  for (const node of nodes) {
    const inbound = links.filter(({ to }) => to === node.name);
    const closed = inbound.filter(({ obstacle }) => obstacle !== null);
    if (closed.length > 0) {
      const { name, host, port } = node;
      const from = closed.map((link) => link.from);
      open.push({ node: name, host, port, from });
      sentences.push(`On ${name}, open TCP port ${port} of ${host} to ${from.map(describe).join(', ')}.`);
      sentences.push(`  ${explain(node, closed, inbound)}`);
    }
    for (const { from, obstacle, error } of inbound) {
      if (obstacle === null && error !== null) sentences.push(`From ${describe(from)} to ${node.name}: ${error}`);
    }
  }
  return { open, sentences };
}

function explain({ name, host }: CheckedNode, closed: Link[], inbound: Link[]): string {
  const seen = `Dialling it gives: ${[...new Set(closed.map(({ obstacle }) => obstacle))].join(', ')}.`;
  if (inbound.some(({ state }) => state === 'direct')) return seen;
  return `${seen} If ${host} is the wrong address for ${name}, start its visor with --advertise.`;
}
