import type { Operator } from '@taskvisor/control';
import type { Command } from 'commander';

export interface ClusterFlag {
  cluster?: string;
}

/** Adds the flag of every command that looks at a cluster. */
export function addClusterFlag(command: Command): Command {
  const meaning = 'a saved name, a token or a token file (default: VISOR_CLUSTER, then "default")';
  return command.option('--cluster <cluster>', meaning);
}

export function chosenCluster({ cluster }: ClusterFlag): string {
  return cluster ?? (process.env.VISOR_CLUSTER || 'default');
}

/** Connects to the chosen cluster for as long as `use` takes. */
export async function withOperator<T>(flags: ClusterFlag, use: (operator: Operator) => Promise<T>): Promise<T> {
  const { Operator, resolveOperatorToken } = await import('@taskvisor/control');
  const operator = await Operator.open(resolveOperatorToken(chosenCluster(flags)));
  return use(operator).finally(() => operator.close());
}
