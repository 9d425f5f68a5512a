import type { Command } from 'commander';
import { log } from '../foreground.js';
import { addClusterFlag, type ClusterFlag, withOperator } from '../operator.js';

/** `visor forget`: stops expecting a node. */
export function registerForget(program: Command): void {
  addClusterFlag(program.command('forget'))
    .description('stop expecting nodes that do not answer and are gone for good')
    .argument('<nodes...>', 'their names')
    .addHelpText('after', '\nExample:\n  visor forget box1')
    .action((names: string[], flags: ClusterFlag) =>
      withOperator(flags, async (operator) => {
        await operator.forget(names);
        for (const name of new Set(names)) log(`Node ${name} is forgotten. If its visor comes back, it joins again.`);
      }),
    );
}
