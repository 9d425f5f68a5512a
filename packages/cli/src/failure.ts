import { inspect } from 'node:util';
import type { ErrorCode } from '@taskvisor/base';
import { CommanderError } from 'commander';

const FAILURE = 1;
const WRONG_USE = 2;
const CODES_OF_WRONG_USE: ReadonlySet<unknown> = new Set<ErrorCode>(['BAD_FLAG', 'BAD_OPTION']);

/** Tells the user what went wrong, and gives the exit code. Only a bug gets a stack trace. */
export function reportFailure(error: unknown): number {
  // Commander has printed its own message, or the help or version that was asked for.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : WRONG_USE;
  // Not instanceof: a project's own copy of Taskvisor has its own classes. Codes that start with ERR_ are Node's.
  const code = error instanceof Error && 'code' in error ? error.code : undefined;
  const isExplained = typeof code === 'string' && !code.startsWith('ERR_');
  console.error(`visor: ${hideTokens(isExplained ? (error as Error).message : inspect(error))}`);
  return CODES_OF_WRONG_USE.has(code) ? WRONG_USE : FAILURE;
}

/** A token in the wrong place would otherwise be quoted in the complaint about it. */
export function hideTokens(text: string): string {
  return text.replace(/visor_(operator|node)_\d+_[\w-]+/g, '<$1 token>');
}
