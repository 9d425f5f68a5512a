import { dirname, resolve } from 'node:path';
import type { Ready, Secrets } from '@taskvisor/visor';
import type { Command } from 'commander';
import { addNodeFlags, type NodeFlags, nodeOptions, parsePort, type SyncFlag, syncOption } from '../flags.js';
import { log, runInForeground } from '../foreground.js';
import { VERSION } from '../version.js';
import { addServiceFlags, type ServiceFlags } from './service.js';

type InitFlags = NodeFlags &
  ServiceFlags &
  SyncFlag & { natsPort?: number; nats?: string; creds?: string; json?: boolean };

/** `visor init`: the first server of a cluster. */
export function registerInit(program: Command): void {
  addServiceFlags(addNodeFlags(program.command('init')))
    .summary('start a cluster on its first server')
    .description(
      'Run nats-server and a visor, in the foreground or as a service. A later run keeps the tokens and the flags.',
    )
    .option('--nats-port <port>', 'the port of NATS; 0 is any (default: 7420)', parsePort)
    .addOption(syncOption('always, from nats-server 2.10 on'))
    .option('--nats <url>', 'use a NATS that already runs; separate several URLs with commas')
    .option('--creds <file>', 'the credentials file for that NATS')
    .option('--json', 'print the tokens as one line of JSON')
    .addHelpText('after', '\nExample:\n  visor init --service --region eu --advertise 10.0.0.1')
    .action(init);
}

async function init(flags: InitFlags): Promise<void> {
  // Otherwise "ps" shows the password in a URL to every user of the machine.
  if (flags.nats?.includes('@')) process.title = 'visor init';
  const { describeMember, initCluster, installService, startSupervised } = await import('@taskvisor/visor');
  const { formatToken } = await import('@taskvisor/control');
  const { serveQueues } = await import('@taskvisor/store-nats');
  const options = { ...nodeOptions(flags), natsPort: flags.natsPort, sync: flags.sync };
  const given = { nats: flags.nats, creds: flags.creds === undefined ? undefined : resolve(flags.creds) };
  if (flags.service) {
    const ready = await installService({ role: 'init', options, ...given, packageFolder: dirname(__dirname), log });
    return announce(ready, flags);
  }
  const start = ({ nats, creds }: Secrets) =>
    initCluster({ ...options, nats, creds }, { version: VERSION, log, serveQueues });
  const describe = (server: Awaited<ReturnType<typeof start>>): Ready => ({
    lines: [`NATS is ready at ${server.token.servers.join(', ')}.`, describeMember(server.member)],
    tokens: { token: formatToken(server.token), nodeToken: formatToken(server.nodeToken) },
  });
  await runInForeground(
    () => (flags.supervised ? startSupervised(start, describe) : start(given)),
    (server) => announce(describe(server), flags),
  );
}

function announce({ lines, tokens }: Ready, { json, service, supervised }: InitFlags): void {
  log(lines.join('\n'));
  // The output of the service is the system's journal, where no token belongs.
  if (supervised || tokens === undefined) return;
  if (json) {
    console.log(JSON.stringify(tokens));
    return;
  }
  log(`\nOn each other server${service ? ', as root' : ''}:`);
  console.log(`visor join ${tokens.nodeToken}${service ? ' --service' : ''}`);
  log('\nOn your workstation. Keep this one secret: it runs code on every node.');
  console.log(`visor login ${tokens.token}`);
  log(
    service
      ? '\nThe cluster runs as a service, and starts at boot. See "visor service status".'
      : '\nThe cluster runs until you press Ctrl-C.',
  );
}
