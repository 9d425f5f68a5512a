import type { ErrorCode } from '@taskvisor/base';
import type { NodeOptions } from '@taskvisor/visor';
import { type Command, InvalidArgumentError, Option } from 'commander';

export type NodeFlags = Omit<NodeOptions, 'labels'> & { label?: Record<string, string> };

export type SyncFlag = { sync?: 'always' | 'periodic' };

export const parsePort = wholeNumber(0, 65535);
export const parseCpus = wholeNumber(1, 4096);

/** Adds the flags that `init` and `join` share. They have no defaults here, so that a second run keeps its own. */
export function addNodeFlags(command: Command): Command {
  return command
    .option('--name <name>', "the node's name (default: the host's name)")
    .option('--region <region>', 'the node\'s region (default: "default")')
    .option('--label <key=value>', 'a label for --where to match; repeat it for more', addLabel)
    .option('--cpus <count>', 'the CPUs to offer (default: all that the visor may use)', parseCpus)
    .option('--max-agents <count>', 'the most agents at once (default: 64, or 8 for each CPU)', wholeNumber(1, 65535))
    .option('--bind <address>', 'the address to listen on (default: 0.0.0.0)')
    .option('--advertise <host[:port]>', 'where other machines reach this one (default: detected)')
    .option('--port <port>', 'the port for masters and agents; 0 is any (default: 7421)', parsePort);
}

export function syncOption(byDefault: string): Option {
  return new Option('--sync <when>', `when NATS syncs writes to disk; by default ${byDefault}`).choices([
    'always',
    'periodic',
  ]);
}

export function nodeOptions({ name, region, label, cpus, maxAgents, bind, advertise, port }: NodeFlags): NodeOptions {
  return { name, region, labels: label, cpus, maxAgents, bind, advertise, port };
}

/** A parser for a flag that takes a whole number. */
export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

/** A parser for a flag that may be repeated. */
export function add(value: string, values: string[] = []): string[] {
  return [...values, value];
}

/** Wrong use that only the command itself can see. */
export function badFlag(message: string): Error {
  return Object.assign(new Error(message), { code: 'BAD_FLAG' satisfies ErrorCode });
}

function addLabel(text: string, labels: Record<string, string> = {}): Record<string, string> {
  const split = text.indexOf('=');
  if (split < 1) throw new InvalidArgumentError('Write it as key=value, such as gpu=yes.');
  return { ...labels, [text.slice(0, split)]: text.slice(split + 1) };
}
