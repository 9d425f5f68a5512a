import type { AgentExit } from '@taskvisor/core';
import { decode, VisorError } from '@taskvisor/wire';
import { readLastWords } from '../agent/last-words.js';
import type { ProcessExit } from './control-messages.js';

/** What the master knows about an agent, beside its visor's report. */
export interface ExitContext {
  who: string;
  memoryMb: number | undefined;
  stderrTail: string;
  wasKilled: boolean;
  linkError: Error;
}

/** Turns the end of a process into the end of an agent. Its own last words count first, since they came first. */
export function explainExit(report: ProcessExit, context: ExitContext): AgentExit {
  const { who, memoryMb } = context;
  const words = readLastWords(report.lastWords);
  if (words?.kind === 'overdue') return { kind: 'overdue', culprit: words.culprit };
  if (words?.kind === 'exited') {
    return { kind: 'died', error: died(`${who} exited with code ${words.code}.`), culprit: words.culprit };
  }
  if (words?.kind === 'threw') {
    const cause = decodeError(words.error);
    const error = died(`${who} died of an uncaught error: ${cause.message}`, { cause });
    return { kind: 'died', error, culprit: words.culprit };
  }
  if (report.frozen) {
    return { kind: 'died', error: died(`${who} was ended, since its whole process had stopped, as after SIGSTOP.`) };
  }
  if (report.killed || words?.kind === 'unlinked') {
    return context.wasKilled ? { kind: 'killed' } : { kind: 'lost', error: context.linkError };
  }
  if (/FATAL ERROR: .*out of memory/.test(context.stderrTail)) {
    const limit = memoryMb === undefined ? '' : ` (its limit is ${memoryMb} MB)`;
    return { kind: 'died', error: died(`${who} ran out of memory${limit}. Raise memoryMb, or pass --memory.`) };
  }
  if (report.signal === null) return { kind: 'died', error: died(`${who} exited with code ${report.code}.`) };
  const hint = report.signal === 'SIGKILL' ? ' The system does that when the node runs out of memory.' : '';
  return { kind: 'died', error: died(`${who} was killed by ${report.signal}.${hint}`) };
}

function decodeError(base64: string): Error {
  try {
    const error = decode(Buffer.from(base64, 'base64'));
    return error instanceof Error ? error : new Error(String(error));
  } catch (error) {
    return error as Error;
  }
}

function died(message: string, options?: ErrorOptions): VisorError {
  return new VisorError('AGENT_DIED', message, options);
}
