import type { Command } from 'commander';
import { addNodeFlags, type NodeFlags, nodeOptions } from '../flags.js';
import { log, runInForeground } from '../foreground.js';
import { VERSION } from '../version.js';

/** `visor join`: each further server. */
export function registerJoin(program: Command): void {
  addNodeFlags(program.command('join'))
    .summary('add this server to a cluster')
    .description('Run a visor in the foreground. A later run keeps the token and the flags.')
    .argument('[token]', 'the node token that "visor init" printed, or a file that holds it')
    .addHelpText('after', '\nExample:\n  visor join ./node-token --region us --label gpu=yes')
    .action(join);
}

async function join(token: string | undefined, flags: NodeFlags): Promise<void> {
  // Otherwise "ps" shows the token to every user of the machine, for as long as the visor runs.
  if (token?.includes('visor_')) process.title = 'visor join';
  const { describeMember, joinCluster } = await import('@taskvisor/visor');
  await runInForeground(
    () => joinCluster(token, nodeOptions(flags), { version: VERSION, log }),
    (visor) => log(describeMember(visor.member)),
  );
}
