import { join } from 'node:path';
import type { CheckedNode, CheckOptions, Link, Survey } from '@taskvisor/check';
import type { NodeStatus } from '@taskvisor/control';
import type { Command } from 'commander';
import { log } from '../foreground.js';
import { addClusterFlag, type ClusterFlag, chosenCluster, withOperator } from '../operator.js';
import { formatTable } from '../table.js';

/** `visor check`: whether all members can reach each other. */
export function registerCheck(program: Command): void {
  addClusterFlag(program.command('check'))
    .description('time the round trips between all nodes, and say which ports to open')
    .option('--json', 'print { nodes, links, open }')
    .addHelpText('after', '\nExample:\n  visor check --cluster prod')
    .action(check);
}

async function check(flags: ClusterFlag & { json?: boolean }): Promise<void> {
  const { adviceFor, checkCluster } = await import('@taskvisor/check');
  const cluster = chosenCluster(flags);
  const nodes = await nodesToCheck(flags);
  // The flag reaches the program as an option, which these variables would override.
  delete process.env.VISOR_CLUSTER;
  delete process.env.VISOR_AGENTS;
  const survey = await checkCluster({ entry: join(__dirname, 'check-agent.cjs'), cluster, ...nodes });
  const { open, sentences } = adviceFor(survey);
  if (flags.json) console.log(JSON.stringify({ ...survey, open }));
  else {
    // Error messages come from nodes, and may hold terminal control codes.
    const lines = sentences.map((sentence) => sentence.replace(/\p{C}/gu, '?'));
    console.log(`${formatMatrix(survey)}\n\n${lines.join('\n') || 'Every link is direct.'}`);
  }
  if (survey.links.some(({ state }) => state === 'failed' || state === 'untested')) process.exitCode = 1;
}

async function nodesToCheck(flags: ClusterFlag): Promise<Pick<CheckOptions, 'nodes' | 'silent'>> {
  const { parseAddress } = await import('@taskvisor/control');
  const { live, silent } = await withOperator(flags, (operator) => operator.roster());
  for (const { name, draining } of [...live, ...silent]) {
    if (draining) log(`Node ${name} is drained, and is not checked.`);
  }
  for (const { state, problem } of silent) if (state === 'vanished') log(problem);
  const toCheck = ({ name, address }: NodeStatus) => ({
    name,
    ...(parseAddress(address) as Omit<CheckedNode, 'name'>),
  });
  return {
    nodes: live.filter(({ draining }) => !draining).map(toCheck),
    silent: silent
      .filter(({ draining, state }) => !draining && state === 'silent')
      .map((node) => ({ node: toCheck(node), problem: node.problem })),
  };
}

function formatMatrix({ nodes, links }: Survey): string {
  const names = nodes.map(({ name }) => name);
  const rows = [null, ...names].map((from) => {
    const own = links.filter((link) => link.from === from);
    return [from ?? 'this machine', ...names.map((name) => formatCell(own.find(({ to }) => to === name)))];
  });
  return formatTable(['FROM \\ TO', ...names], rows);
}

function formatCell(link: Link | undefined): string {
  if (link === undefined) return '-';
  if (link.roundTripMs === null) return link.state;
  return `${link.roundTripMs.toFixed(link.roundTripMs < 10 ? 2 : 0)} ms${link.state === 'relayed' ? ' relayed' : ''}`;
}
