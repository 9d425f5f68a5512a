import type { Command } from 'commander';
import { log } from '../foreground.js';
import { addClusterFlag, type ClusterFlag, withOperator } from '../operator.js';

/** `visor drain`: keeps work off a node. */
export function registerDrain(program: Command): void {
  addClusterFlag(program.command('drain'))
    .description('give a node no new work, and let its running items finish')
    .argument('<node>', 'its name')
    .option('--undo', 'give it work again')
    .addHelpText('after', '\nExamples:\n  visor drain box1\n  visor drain --undo box1')
    .action(async (node: string, flags: ClusterFlag & { undo?: boolean }) => {
      await withOperator(flags, (operator) => operator.drain(node, !flags.undo));
      const drained = `Node ${node} takes no new work. "visor nodes" shows when its agents are gone.`;
      log(flags.undo ? `Node ${node} takes work again.` : drained);
    });
}
