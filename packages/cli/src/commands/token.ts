import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Token } from '@taskvisor/control';
import { Argument, type Command } from 'commander';
import { log } from '../foreground.js';

type Kind = 'node' | 'operator';

const CONSEQUENCES = {
  node:
    'The first server stays in the cluster. Every other node has left it, since it cannot be told from one that\n' +
    'joined with a leaked token; it finishes the jobs that it has. This line on each brings it back as it was:',
  operator:
    'Nodes stay in the cluster, and need nothing. Jobs that already run go on: see "visor ps" and "visor kill".\n' +
    'On each workstation:',
};

/** `visor token`: the lines that `visor init` printed, and new ones after a leak. */
export function registerToken(program: Command): void {
  const token = program
    .command('token')
    .summary('print the join and login lines, or replace a token')
    .description('Print the join and login lines again. Run it on the first server, with sudo if that is a service.')
    .option('--json', 'print one line of JSON: { token, nodeToken }')
    .addHelpText('after', '\nExamples:\n  visor token\n  visor token rotate operator')
    .action(show);
  token
    .command('rotate')
    .description('replace a token, and shut out all who hold the old one')
    .addArgument(new Argument('<kind>', 'which token').choices(['node', 'operator']))
    .option('--json', 'print one line of JSON: { token, nodeToken }')
    .addHelpText('after', '\nExample:\n  visor token rotate node')
    .action((kind: Kind, _flags, command: Command) => rotate(kind, command.optsWithGlobals()));
}

async function show({ json }: { json?: boolean }): Promise<void> {
  const { readTokens } = await import('@taskvisor/visor');
  const { home, isService } = await findHome();
  const lines = await linesOf(readTokens(home), isService);
  if (json) return console.log(lines.json);
  log('On each other server:');
  console.log(lines.node);
  log('\nOn your workstation. Keep this one secret: it runs code on every node.');
  console.log(lines.operator);
}

async function rotate(kind: Kind, { json }: { json?: boolean }): Promise<void> {
  const { rotateToken } = await import('@taskvisor/visor');
  const { home, isService } = await findHome();
  const rotation = await rotateToken(home, kind);
  log(
    rotation.isInForce
      ? `The old ${kind} token is shut out.`
      : `"visor init" is not running. From its next start, the old ${kind} token is shut out.`,
  );
  if (rotation.token.login !== undefined) {
    log('It still holds the credentials of your NATS. Replace those there, and give "visor init" the new ones.');
  }
  log(CONSEQUENCES[kind]);
  console.log((await linesOf(rotation, isService))[json ? 'json' : kind]);
}

/** The cluster that this user made comes first, and else that of the machine's service. */
async function findHome(): Promise<{ home: string; isService: boolean }> {
  const { serviceHome } = await import('@taskvisor/visor');
  const { visorHome } = await import('@taskvisor/control');
  const service = serviceHome();
  const isOwn = process.env.VISOR_HOME || existsSync(join(visorHome(), 'server', 'server.json'));
  const home = isOwn ? visorHome() : (service ?? visorHome());
  return { home, isService: home === service };
}

async function linesOf(tokens: { token: Token; nodeToken: Token }, isService: boolean) {
  const { formatToken } = await import('@taskvisor/control');
  const [token, nodeToken] = [formatToken(tokens.token), formatToken(tokens.nodeToken)];
  return {
    json: JSON.stringify({ token, nodeToken }),
    node: `visor join ${nodeToken}${isService ? ' --service' : ''}`,
    operator: `visor login ${token}`,
  };
}
