import type { Command } from 'commander';
import { log } from '../foreground.js';
import { chosenCluster } from '../operator.js';
import { formatTable } from '../table.js';

/** `visor clusters`: those that are saved on this machine. It asks none of them. */
export function registerClusters(program: Command): void {
  program
    .command('clusters')
    .description('list the saved clusters')
    .option('--json', 'print an array of { name, servers, default }')
    .addHelpText('after', '\nExample:\n  visor clusters')
    .action(clusters);
}

async function clusters(flags: { json?: boolean }): Promise<void> {
  const { readSavedCluster, savedClusterNames } = await import('@taskvisor/control');
  const saved = savedClusterNames().flatMap((name) => {
    try {
      const servers = readSavedCluster(name)?.servers;
      return servers ? [{ name, servers, default: name === chosenCluster({}) }] : [];
    } catch (error) {
      log(`visor: ${(error as Error).message}`);
      return [];
    }
  });
  const rows = saved.map((cluster) => [cluster.name, cluster.servers.join(','), cluster.default ? 'yes' : '']);
  if (flags.json) console.log(JSON.stringify(saved));
  else if (rows.length === 0) log('No cluster is saved. Save one with "visor login <operator token>".');
  else console.log(formatTable(['NAME', 'SERVERS', 'DEFAULT'], rows));
}
