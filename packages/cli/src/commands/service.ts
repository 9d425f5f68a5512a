import { Argument, type Command, Option } from 'commander';
import { addNodeFlags, badFlag, type NodeFlags, nodeOptions, parsePort } from '../flags.js';
import { log } from '../foreground.js';

export interface ServiceFlags {
  service?: boolean;
  supervised?: boolean;
}

/** `visor service`: the systemd service that `init` and `join` install. */
export function registerService(program: Command): void {
  const service = program
    .command('service')
    .summary("see or remove this server's service")
    .description('The systemd service that "visor init --service" or "visor join --service" installs.')
    .addHelpText('after', '\nExamples:\n  visor service status\n  visor service print join --region us');
  service
    .command('status')
    .description('say whether the service runs; exit 1 if it does not')
    .option('--json', 'print one JSON object')
    .addHelpText('after', '\nExample:\n  visor service status --json')
    .action(status);
  service
    .command('uninstall')
    .description('drain, stop and remove the service')
    .option('--purge', "also delete its user and its state, which on the first server is the cluster's keys")
    .addHelpText('after', '\nExample:\n  sudo visor service uninstall')
    .action(uninstall);
  addNodeFlags(service.command('print'))
    .description('print the unit that --service would install')
    .addArgument(new Argument('[command]', 'what it runs (default: as installed, or join)').choices(['init', 'join']))
    .option('--nats-port <port>', 'the port of NATS, for init', parsePort)
    .addHelpText('after', '\nExample:\n  visor service print init --region eu')
    .action(print);
}

/** Adds `--service`, and the flag with which the unit runs the same command. */
export function addServiceFlags(command: Command): Command {
  return command
    .option('--service', 'install or upgrade a systemd service, and return once the node has joined')
    .addOption(new Option('--supervised').hideHelp().conflicts('service'));
}

async function status(flags: { json?: boolean }): Promise<void> {
  const { serviceStatus } = await import('@taskvisor/visor');
  const found = await serviceStatus();
  if (found.state !== 'running') process.exitCode = 1;
  if (flags.json) return console.log(JSON.stringify(found));
  console.log(`State     ${found.state}${found.pid === null ? '' : `, as process ${found.pid}`}
Runs      visor ${found.role}, version ${found.version}
At boot   ${found.startsAtBoot ? 'starts' : 'does not start'}
Restarts  ${found.restarts}
Folder    ${found.stateFolder}
Log       sudo journalctl -u taskvisor`);
  if (found.log !== '') console.log(`\n${found.log}`);
}

async function uninstall({ purge = false }): Promise<void> {
  const { uninstallService } = await import('@taskvisor/visor');
  log(await uninstallService(purge));
}

async function print(given: 'init' | 'join' | undefined, flags: NodeFlags & { natsPort?: number }): Promise<void> {
  const { formatUnit, installedRole, serviceLayout } = await import('@taskvisor/visor');
  const layout = serviceLayout();
  const role = given ?? installedRole(layout) ?? 'join';
  if (role === 'join' && flags.natsPort !== undefined) throw badFlag('--nats-port is for "visor service print init".');
  process.stdout.write(formatUnit(layout, role, { ...nodeOptions(flags), natsPort: flags.natsPort }));
}
