import { type Command, InvalidArgumentError, Option } from 'commander';
import { add, wholeNumber } from '../flags.js';
import { loadRuntime } from '../project-runtime.js';

interface RunFlags {
  cluster?: string;
  local?: boolean;
  agents?: number;
  perCpu?: number;
  where?: Record<string, string[]>;
  env?: string[];
  dotenv?: string[];
  file?: string[];
  package?: string[];
  memory?: number;
  processes?: boolean;
  strict?: boolean;
  detach?: boolean;
  rehearse?: boolean;
}

/** `visor run`: runs a program as the master, in this process. */
export function registerRun(program: Command): void {
  program
    .command('run')
    .description('run a program, in worker threads or on a cluster')
    .argument('<file>', 'a TypeScript or JavaScript file that calls main()')
    .argument('[args...]', "the program's own arguments")
    .option('--cluster <cluster>', 'a saved name, a token or a token file (default: VISOR_CLUSTER, or else threads)')
    .addOption(new Option('--local', 'use no cluster, whatever else is set').conflicts('cluster'))
    .option('--agents <count>', 'how many agents in all (default: one for each CPU)', wholeNumber(1, 1_000_000))
    .addOption(new Option('--per-cpu <factor>', 'how many agents for each CPU').argParser(factor).conflicts('agents'))
    .option('--where <key=value>', 'use only the nodes with this name, region or label; repeatable', addWhere)
    .option('--env <name>', 'pass this environment variable to agents; repeatable', addVariable)
    .option('--dotenv <file>', 'give the variables of this file to the master and agents; repeatable', add)
    .option('--file <path>', 'ship this file, folder or glob with the code; repeatable', add)
    .option('--package <name>', 'ship this installed package too; repeatable', add)
    .option('--memory <mb>', 'the most JavaScript heap for each agent', wholeNumber(16, 1 << 30))
    .option('--processes', 'without a cluster, use child processes in place of threads')
    .option('--strict', 'exit with 1 if any item or agent has failed')
    .addOption(new Option('--detach', 'run the master on a node too, and print the id of the job').conflicts('local'))
    .addOption(
      new Option('--rehearse', 'run on this machine, from the copy that a node would get').conflicts([
        'cluster',
        'detach',
        'local',
      ]),
    )
    .passThroughOptions()
    .addHelpText('after', '\nExample:\n  visor run --cluster prod --where region=eu --file data.csv count.ts 1000')
    .action(run);
}

function run(file: string, args: string[], flags: RunFlags, command: Command): Promise<void> {
  // The other flags are options of the same name.
  const { cluster, local, agents, perCpu, file: files, package: packages, memory: memoryMb, ...others } = flags;
  return loadRuntime(file, command).runProgram(file, args, {
    ...others,
    cluster: local ? false : cluster,
    agents: perCpu === undefined ? agents : { perCpu },
    files,
    ...(packages && { packages }),
    memoryMb,
  });
}

function factor(text: string): number {
  if (Number(text) > 0 && Number(text) <= 1000) return Number(text);
  throw new InvalidArgumentError('Give a number above 0, such as 0.5 or 2.');
}

function addWhere(text: string, where: Record<string, string[]> = {}): Record<string, string[]> {
  const [, key, values] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (key === undefined || values === undefined) {
    throw new InvalidArgumentError('Write it as key=value, such as region=eu or region=eu,us.');
  }
  return { ...where, [key]: [...(Object.hasOwn(where, key) ? (where[key] as string[]) : []), ...values.split(',')] };
}

function addVariable(name: string, names: string[] = []): string[] {
  if (/^[^=]+$/.test(name)) return add(name, names);
  throw new InvalidArgumentError(
    'Give only the name, and set the value in the environment: FOO=1 visor run --env FOO.',
  );
}
