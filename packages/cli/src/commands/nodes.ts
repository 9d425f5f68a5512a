import type { NodeStatus, SilentNodeStatus } from '@taskvisor/control';
import type { Command } from 'commander';
import { log } from '../foreground.js';
import { addClusterFlag, type ClusterFlag, withOperator } from '../operator.js';
import { formatTable } from '../table.js';

const HEADINGS = [
  'NAME',
  'STATE',
  'REGION',
  'CPUS',
  'LOAD',
  'AGENTS',
  'MEMORY',
  'ADDRESS',
  'VERSION',
  'PLATFORM',
  'LABELS',
];

/** `visor nodes`: the nodes that are alive, and those that should be. */
export function registerNodes(program: Command): void {
  addClusterFlag(program.command('nodes'))
    .description('list the nodes of a cluster, and name those that do not answer')
    .option('--json', 'print an array of the live ones, as { name, region, labels, cpus, load, agents, … }')
    .option('-a, --all', 'with --json, list those that do not answer too, and give each node its state')
    .addHelpText('after', '\nExample:\n  visor nodes --cluster dev')
    .action(nodes);
}

async function nodes(flags: ClusterFlag & { json?: boolean; all?: boolean }): Promise<void> {
  const { live, silent } = await withOperator(flags, (operator) => operator.roster());
  const { platformName } = await import('@taskvisor/base');
  const all = [...live.map((node) => ({ ...node, state: stateOf(node) })), ...silent];
  const rows = all.map((node) => rowOf(node, node.platform ? platformName(node.platform) : '-'));
  // Scripts take each node of the plain array to be alive.
  if (flags.json) console.log(JSON.stringify(flags.all ? all : live));
  else if (all.length === 0) log('The cluster has no live nodes. Add one with "visor join".');
  else console.log(formatTable(HEADINGS, rows));
  for (const { problem } of silent) log(problem);
}

function stateOf({ draining, agents }: NodeStatus): string {
  if (!draining) return 'ready';
  return agents > 0 ? 'draining' : 'drained';
}

function rowOf(node: (NodeStatus & { state: string }) | SilentNodeStatus, platform: string): (string | number)[] {
  const { name, state, region, cpus, load, agents, memoryMb, address, version } = node;
  const labels = Object.entries(node.labels).map(([key, value]) => `${key}=${value}`);
  const memory = `${(memoryMb / 1024).toFixed(1)}GiB`;
  const activity = 'lastSeen' in node ? ['-', '-'] : [load.toFixed(2), agents];
  return [name, state, region, cpus, ...activity, memory, address, version, platform, labels.join(' ')];
}
