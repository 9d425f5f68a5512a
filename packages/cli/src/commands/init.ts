import type { Command } from 'commander';
import { addNodeFlags, type NodeFlags, nodeOptions, parsePort } from '../flags.js';
import { log, runInForeground } from '../foreground.js';
import { VERSION } from '../version.js';

/** `visor init`: the first server of a cluster. */
export function registerInit(program: Command): void {
  addNodeFlags(program.command('init'))
    .summary('start a cluster on its first server')
    .description('Run nats-server and a visor in the foreground. A later run keeps the tokens and the flags.')
    .option('--nats-port <port>', 'the port of NATS; 0 is any (default: 7420)', parsePort)
    .option('--json', 'print the tokens as one line of JSON')
    .addHelpText('after', '\nExample:\n  visor init --region eu --advertise 10.0.0.1')
    .action(init);
}

async function init(flags: NodeFlags & { natsPort?: number; json?: boolean }): Promise<void> {
  const { describeMember, initCluster } = await import('@taskvisor/visor');
  const { formatToken } = await import('@taskvisor/cluster');
  await runInForeground(
    () => initCluster({ ...nodeOptions(flags), natsPort: flags.natsPort }, { version: VERSION, log }),
    (server) => {
      const token = formatToken(server.token);
      const nodeToken = formatToken(server.nodeToken);
      log(`NATS is ready at ${server.token.servers.join(', ')}.`);
      log(describeMember(server.member));
      if (flags.json) return console.log(JSON.stringify({ token, nodeToken }));
      log('\nOn each other server:');
      console.log(`visor join ${nodeToken}`);
      log('\nOn your workstation. Keep this one secret: it runs code on every node.');
      console.log(`visor login ${token}`);
      log('\nThe cluster runs until you press Ctrl-C.');
    },
  );
}
