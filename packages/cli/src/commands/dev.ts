import { join } from 'node:path';
import type { Command } from 'commander';
import { parseCpus, type SyncFlag, syncOption, wholeNumber } from '../flags.js';
import { log, runInForeground } from '../foreground.js';
import { formatTable } from '../table.js';

/** `visor dev`: a real cluster on loopback. */
export function registerDev(program: Command): void {
  program
    .command('dev')
    .summary('run a throw-away cluster on this machine')
    .description('Run nats-server and some visors on 127.0.0.1, saved as "dev" until you press Ctrl-C.')
    .option('--nodes <count>', 'how many visors (default: one for each region, or 3)', wholeNumber(0, 64))
    .option('--regions <a,b,c>', 'regions, dealt out to the nodes in turn', (text) =>
      text.split(',').map((region) => region.trim()),
    )
    .option('--cpus <count>', "the CPUs that each node offers (default: a share of this machine's)", parseCpus)
    .addOption(syncOption('periodic'))
    .option('--json', 'print the tokens, process ids and ports as one line of JSON')
    .addHelpText('after', '\nExample:\n  visor dev --nodes 3 --regions eu,us,asia')
    .action(dev);
}

async function dev(
  flags: SyncFlag & { nodes?: number; regions?: string[]; cpus?: number; json?: boolean },
): Promise<void> {
  const { startDev } = await import('@taskvisor/visor');
  const { formatToken } = await import('@taskvisor/control');
  const { serveQueues } = await import('@taskvisor/store-nats');
  await runInForeground(
    () => startDev({ ...flags, cliFile: join(__dirname, 'cli.cjs'), log, serveQueues }),
    ({ token, nodeToken, natsPid, nodes }) => {
      if (flags.json) {
        console.log(JSON.stringify({ token: formatToken(token), nodeToken: formatToken(nodeToken), natsPid, nodes }));
        return;
      }
      const rows = nodes.map(({ name, region, pid, port }) => [name, region, pid, port]);
      console.log(formatTable(['NAME', 'REGION', 'PID', 'PORT'], rows));
      log('\nThe cluster is saved as "dev" until you press Ctrl-C. In another terminal:');
      log('  visor run --cluster dev program.ts');
    },
  );
}
