import type { Command } from 'commander';
import { log } from '../foreground.js';

/** `visor login`: saves a cluster under a name. */
export function registerLogin(program: Command): void {
  program
    .command('login')
    .summary('save a cluster on this machine')
    .description('Check that an operator token works, then save it for --cluster to name.')
    .argument('<token>', 'the operator token that "visor init" printed, or a file that holds it')
    .option('--name <name>', 'the name to save it under', 'default')
    .addHelpText('after', '\nExample:\n  visor login ./operator-token --name prod')
    .action(login);
}

async function login(tokenOrFile: string, { name }: { name: string }): Promise<void> {
  const { isClusterName, openControlPlane, readOperatorToken, saveCluster } = await import('@taskvisor/control');
  const { VisorError } = await import('@taskvisor/base');
  if (!isClusterName(name)) {
    throw new VisorError('BAD_FLAG', '--name takes up to 63 letters, digits, ".", "_" and "-".');
  }
  const token = readOperatorToken(tokenOrFile);
  const plane = await openControlPlane(token);
  const { length } = await plane.members().finally(plane.close);
  saveCluster(name, token);
  log(`Saved the cluster as "${name}". It has ${length} node${length === 1 ? '' : 's'}. Run a program on it with:`);
  log(`  visor run --cluster ${name} program.ts`);
}
