import type { Member } from '@taskvisor/cluster';
import type { Command } from 'commander';
import { log } from '../foreground.js';
import { formatTable } from '../table.js';

/** `visor nodes`: the nodes that are alive. */
export function registerNodes(program: Command): void {
  program
    .command('nodes')
    .description('list the live nodes of a cluster')
    .option('--cluster <cluster>', 'a saved name, a token or a token file (default: VISOR_CLUSTER, then "default")')
    .option('--json', 'print an array of { name, region, labels, cpus, memoryMb }')
    .addHelpText('after', '\nExample:\n  visor nodes --cluster dev')
    .action(nodes);
}

async function nodes(flags: { cluster?: string; json?: boolean }): Promise<void> {
  const { formatAddress, openControlPlane, resolveOperatorToken } = await import('@taskvisor/cluster');
  const plane = await openControlPlane(resolveOperatorToken(flags.cluster ?? (process.env.VISOR_CLUSTER || 'default')));
  const members = await plane.members().finally(plane.close);
  if (flags.json) return console.log(JSON.stringify(members.map(({ node }) => node)));
  if (members.length === 0) return log('The cluster has no live nodes. Add one with "visor join".');
  const rowOf = ({ node, host, port, version }: Member) => [
    node.name,
    node.region,
    node.cpus,
    `${(node.memoryMb / 1024).toFixed(1)}GiB`,
    formatAddress(host, port),
    version,
    Object.entries(node.labels)
      .map(([key, value]) => `${key}=${value}`)
      .join(' '),
  ];
  console.log(formatTable(['NAME', 'REGION', 'CPUS', 'MEMORY', 'ADDRESS', 'VERSION', 'LABELS'], members.map(rowOf)));
}
