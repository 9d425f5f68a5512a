import type { NodeStatus } from '@taskvisor/cluster';
import type { Command } from 'commander';
import { log } from '../foreground.js';
import { addClusterFlag, type ClusterFlag, withOperator } from '../operator.js';
import { formatTable } from '../table.js';

const HEADINGS = ['NAME', 'STATE', 'REGION', 'CPUS', 'LOAD', 'AGENTS', 'MEMORY', 'ADDRESS', 'VERSION', 'LABELS'];

/** `visor nodes`: the nodes that are alive. */
export function registerNodes(program: Command): void {
  addClusterFlag(program.command('nodes'))
    .description('list the live nodes of a cluster')
    .option('--json', 'print an array of { name, region, labels, cpus, memoryMb, load, agents, … }')
    .addHelpText('after', '\nExample:\n  visor nodes --cluster dev')
    .action(nodes);
}

async function nodes(flags: ClusterFlag & { json?: boolean }): Promise<void> {
  const live = await withOperator(flags, (operator) => operator.nodes());
  if (flags.json) console.log(JSON.stringify(live));
  else if (live.length === 0) log('The cluster has no live nodes. Add one with "visor join".');
  else console.log(formatTable(HEADINGS, live.map(rowOf)));
}

function rowOf(node: NodeStatus): (string | number)[] {
  const { name, draining, region, cpus, load, agents, memoryMb, address, version } = node;
  const state = draining ? (agents > 0 ? 'draining' : 'drained') : 'ready';
  const labels = Object.entries(node.labels).map(([key, value]) => `${key}=${value}`);
  const memory = `${(memoryMb / 1024).toFixed(1)}GiB`;
  return [name, state, region, cpus, load.toFixed(2), agents, memory, address, version, labels.join(' ')];
}
