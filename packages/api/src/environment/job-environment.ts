import { basename, relative, sep } from 'node:path';
import { log } from '@taskvisor/base';
import { listFiles, type Program } from '@taskvisor/bundle';
import { AGENT_ROLE, ENV_FILES_VARIABLE, type EnvFiles, pickVariables } from '@taskvisor/process';
import type { Settings } from '../cluster-options.js';
import { type DotenvFile, loadDotenv } from './dotenv.js';
import { envFilesOfNode, nearbyEnvFiles, nearbySettings } from './nearby-files.js';
import { shippedPreloads } from './shipped-preloads.js';

// A node has its own paths, and VISOR_CLUSTER may be the operator's token.
const STAYS_HERE = /^(PATH|HOME|TMPDIR|VISOR_\w+)$/;
const OWN_SETTING = /^[ \t]*(export[ \t]+)?VISOR_\w+[ \t]*[=:].*$/gm;
const NAMES_SHOWN = 3;

/**
 * The variables that a job's agents get, with the master's values. `place` says what runs away from the master's
 * files: nothing, the agents, or the master too.
 */
export async function jobEnvironment(
  program: Program,
  settings: Settings,
  place: 'here' | 'node' | 'detached',
): Promise<Record<string, string>> {
  const env = { ...passedVariables(settings), ...AGENT_ROLE };
  if (place === 'here') return env;
  if (env.NODE_OPTIONS) env.NODE_OPTIONS = shippedPreloads(env.NODE_OPTIONS).options;

  const named = loadDotenv(settings.dotenv);
  const files: EnvFiles = {};
  for (const { path, text } of named) files[fromCwd(path)] = { text: text.replace(OWN_SETTING, '') };
  for (const file of nearbyEnvFiles(program.modules)) {
    const missed = namesOf(file).filter((name) => !Object.hasOwn(env, name));
    if (missed.length === 0 || named.some(({ path }) => path === file.path)) continue;
    const warning = describeMiss(fromCwd(file.path), missed);
    if (await isSureToBeMissed(file, missed, settings, place)) log.warn(warning);
    else files[fromCwd(file.path)] = { warning };
  }
  for (const path of program.packages.length > 0 ? nearbySettings(program.modules).map(fromCwd) : []) {
    files[path] ??= {
      warning: `The program looks for ${path}, which nodes lack. Pass --file ${path}, or list it in the option "files".`,
    };
  }
  return Object.keys(files).length === 0 ? env : { ...env, [ENV_FILES_VARIABLE]: JSON.stringify(files) };
}

/** The master's values of the variables that `env` and `dotenv` name. */
export function passedVariables({ env, dotenv }: Pick<Settings, 'env' | 'dotenv'>): Record<string, string> {
  return pickVariables([...env, ...loadDotenv(dotenv).flatMap(namesOf)]);
}

/** Whether the file was loaded in a way that no agent will see, or the user will have left when one does. */
async function isSureToBeMissed(file: DotenvFile, missed: string[], { files }: Settings, place: string) {
  if (envFilesOfNode().includes(file.path)) return true;
  const isPreloaded = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ').includes('dotenv');
  if (place !== 'detached' && !isPreloaded) return false;
  const isSame = (name: string): boolean => process.env[name] === file.variables[name];
  // The real environment may have won for some.
  const isUsual = basename(file.path) === '.env' && missed.every((name) => name in process.env) && missed.some(isSame);
  if (!isUsual && !missed.every(isSame)) return false;
  return !(await listFiles(files, process.cwd())).includes(file.path);
}

function describeMiss(path: string, names: string[]): string {
  const others = names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : '';
  return (
    `The program reads ${path}, which does not travel to nodes, so they lack ${names.slice(0, NAMES_SHOWN).join(', ')}` +
    `${others}. Pass --dotenv ${path}, or set the option "dotenv", to send its variables encrypted.`
  );
}

function namesOf({ variables }: DotenvFile): string[] {
  return Object.keys(variables).filter((name) => !STAYS_HERE.test(name));
}

function fromCwd(path: string): string {
  return relative(process.cwd(), path).replaceAll(sep, '/');
}
