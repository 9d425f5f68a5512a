import type { Command } from 'commander';
import { log } from '../foreground.js';
import { addClusterFlag, type ClusterFlag, withOperator } from '../operator.js';

/** `visor kill`: ends a job. */
export function registerKill(program: Command): void {
  addClusterFlag(program.command('kill'))
    .description('end a job: its agents and its master')
    .argument('<job>', 'its id, or the start of that')
    .addHelpText('after', '\nExample:\n  visor kill 3f9a')
    .action(async (job: string, flags: ClusterFlag) => {
      const { confirmed, message } = await withOperator(flags, (operator) => operator.kill(job));
      // Any node can write the name of a job's master.
      log(message.replace(/\p{C}/gu, ' '));
      if (!confirmed) process.exitCode = 1;
    });
}
