import { dirname } from 'node:path';
import type { Secrets, Visor } from '@taskvisor/visor';
import type { Command } from 'commander';
import { addNodeFlags, type NodeFlags, nodeOptions } from '../flags.js';
import { log, runInForeground } from '../foreground.js';
import { VERSION } from '../version.js';
import { addServiceFlags, type ServiceFlags } from './service.js';

/** `visor join`: each further server. */
export function registerJoin(program: Command): void {
  addServiceFlags(addNodeFlags(program.command('join')))
    .summary('add this server to a cluster')
    .description('Run a visor, in the foreground or as a service. A later run keeps the token and the flags.')
    .argument('[token]', 'the node token that "visor init" printed, or a file that holds it (default: VISOR_TOKEN)')
    .addHelpText('after', '\nExample:\n  visor join ./node-token --service --region us --label gpu=yes')
    .action(join);
}

async function join(argument: string | undefined, flags: NodeFlags & ServiceFlags): Promise<void> {
  // Otherwise "ps" shows the token to every user of the machine, for as long as the visor runs.
  if (argument?.includes('visor_')) process.title = 'visor join';
  const token = argument ?? (process.env.VISOR_TOKEN || undefined);
  delete process.env.VISOR_TOKEN;
  const { describeMember, installService, joinCluster, startSupervised } = await import('@taskvisor/visor');
  const options = nodeOptions(flags);
  if (flags.service) {
    const { lines } = await installService({ role: 'join', options, token, packageFolder: dirname(__dirname), log });
    return log([...lines, 'It runs as a service, and starts at boot. See "visor service status".'].join('\n'));
  }
  const start = (secrets: Secrets) => joinCluster(secrets.token ?? token, options, { version: VERSION, log });
  const describe = (visor: Visor) => ({ lines: [describeMember(visor.member)] });
  await runInForeground(
    () => (flags.supervised ? startSupervised(start, describe) : start({})),
    (visor) => log(describeMember(visor.member)),
  );
}
