import {
  BOOLEAN,
  checkOptions,
  checkValue,
  LABELS,
  type Labels,
  LOG_LEVELS,
  type LogLevel,
  type Rule,
  STRINGS,
  VisorError,
  wholeNumber,
} from '@taskvisor/base';
import { PLACEMENT, type Placement } from '@taskvisor/core';
import { loadDotenv } from './environment/dotenv.js';

/** Where and how a program runs. A flag of `visor run` beats the environment, which beats these. */
export interface ClusterOptions {
  /** A saved name, a token or a token file. Default: `VISOR_CLUSTER`, or else threads. `false` forces threads. */
  cluster?: string | false | undefined;
  /** How many agents run loops. Default: `VISOR_AGENTS`, or else `{ perCpu: 1 }`. */
  agents?: Placement | undefined;
  /** Use only these nodes. */
  where?: Labels | undefined;
  /** The names of the master's environment variables that agents get. */
  env?: readonly string[] | undefined;
  /** Files such as `.env`, whose variables the master and its agents get. The environment wins, then the first file. */
  dotenv?: string | readonly string[] | undefined;
  /** Data files, folders or globs that travel with the code, relative to the working directory. */
  files?: readonly string[] | undefined;
  /** Installed packages that travel with the code, besides those that it imports or names in a string. */
  packages?: readonly string[] | undefined;
  /** The most JavaScript heap for each agent. */
  memoryMb?: number | undefined;
  /** Local mode in child processes, for addons that cannot live in threads. A cluster has processes anyway. */
  processes?: boolean | undefined;
  /** The least that `log` writes. Default `info`. */
  logLevel?: LogLevel | undefined;
  /** Under `main`: exit with 1 if an item of `forEach`, `stream` or `onEachNode`, or an agent of a group, has failed. */
  strict?: boolean | undefined;
}

export interface Settings {
  cluster: string | undefined;
  agents: Placement;
  where: Labels | undefined;
  env: string[];
  dotenv: string[];
  files: string[];
  packages: string[];
  memoryMb: number | undefined;
  processes: boolean;
  rehearse: boolean;
  logLevel: LogLevel;
  strict: boolean;
  silenceMs: number;
}

// Longer than a NATS failover.
const DEFAULT_SILENCE_MS = 15_000;

const RULES: Record<keyof ClusterOptions, Rule> = {
  cluster: {
    accepts: (value) => value === false || (typeof value === 'string' && value !== ''),
    expected: 'a saved name, a token, a token file, or false',
  },
  agents: PLACEMENT,
  where: LABELS,
  env: STRINGS,
  dotenv: {
    accepts: (value) => [value].flat().every((path) => typeof path === 'string' && path !== ''),
    expected: "the path of a file, such as '.env', or an array of paths",
  },
  files: STRINGS,
  packages: STRINGS,
  // With less, Node itself cannot start.
  memoryMb: wholeNumber(16),
  processes: BOOLEAN,
  strict: BOOLEAN,
  logLevel: { accepts: (value) => LOG_LEVELS.includes(value as LogLevel), expected: `one of ${LOG_LEVELS.join(', ')}` },
};

/** Settles each option among the flags, the environment and the program. Lists add up. It loads `dotenv` first. */
export function settle(
  method: string,
  options: ClusterOptions,
  flags: ClusterOptions & { rehearse?: boolean | undefined },
): Settings {
  checkOptions(method, options, RULES);
  const { rehearse = false } = flags;
  if (rehearse && options.cluster === false) {
    throw new VisorError(
      'BAD_FLAG',
      '--rehearse stands in for a cluster, and the program says "cluster: false". Drop one.',
    );
  }
  const dotenv = loadDotenv([flags.dotenv ?? [], options.dotenv ?? []].flat()).map(({ path }) => path);
  const cluster = options.cluster === false ? false : (flags.cluster ?? (process.env.VISOR_CLUSTER || options.cluster));
  return {
    cluster: (!rehearse && cluster) || undefined,
    rehearse,
    agents: flags.agents ?? numberFrom('VISOR_AGENTS', 1) ?? options.agents ?? { perCpu: 1 },
    where: flags.where ?? options.where,
    env: [...(options.env ?? []), ...(flags.env ?? [])],
    dotenv,
    files: [...(options.files ?? []), ...(flags.files ?? [])],
    packages: [...(options.packages ?? []), ...(flags.packages ?? [])],
    memoryMb: flags.memoryMb ?? options.memoryMb,
    processes: flags.processes ?? options.processes ?? false,
    logLevel: options.logLevel ?? 'info',
    strict: flags.strict ?? options.strict ?? false,
    silenceMs: numberFrom('VISOR_SILENCE_MS', 100) ?? DEFAULT_SILENCE_MS,
  };
}

function numberFrom(variable: string, least: number): number | undefined {
  const text = process.env[variable]?.trim();
  if (!text) return undefined;
  checkValue(variable, /^\d{1,9}$/.test(text) ? Number(text) : text, wholeNumber(least));
  return Number(text);
}
