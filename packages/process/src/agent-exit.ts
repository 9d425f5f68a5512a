import { VisorError } from '@taskvisor/base';
import { decode } from '@taskvisor/wire';
import { readExitNote } from './exit-note.js';
import type { Culprit } from './scoreboard.js';

export type AgentExit =
  /** It ended by itself or was ended from outside: `process.exit`, an uncaught throw, a signal, memory. */
  | { kind: 'died'; error: Error; culprit?: Culprit }
  /** Its watchdog found `Scoreboard.isOverdue()`, and ended it. */
  | { kind: 'overdue'; culprit?: Culprit }
  /** The master asked for its end. */
  | { kind: 'killed' }
  /** Its node, or the way to it, is gone. Its work is not to blame. */
  | { kind: 'lost'; error: Error }
  /** It never started, and trying again on this node would not help. */
  | { kind: 'refused'; error: Error };

// Holds V8's report of a full heap, and the native stack that follows it.
const STDERR_TAIL_BYTES = 8192;

/** How a process ended, as its parent saw it. `lastWords` is the text of its `ExitNote`, if it wrote one. */
export interface ProcessExit {
  code: number | null;
  signal: string | null;
  /** Whether the parent ended it. */
  killed: boolean;
  /** Whether it was ended because even its watchdog had fallen silent. */
  frozen?: boolean;
  lastWords: string;
}

/** What the master knows about an agent, beside how its process ended. */
export interface ExitContext {
  who: string;
  memoryMb: number | undefined;
  stderrTail: string;
  wasKilled: boolean;
  linkError: Error;
}

/**
 * Turns the end of a process into the end of an agent. Its own exit note counts first, since that was written before
 * the exit.
 */
export function explainExit(report: ProcessExit, context: ExitContext): AgentExit {
  const { who, memoryMb } = context;
  const note = readExitNote(report.lastWords);
  if (note?.kind === 'overdue') return { kind: 'overdue', culprit: note.culprit };
  if (note?.kind === 'exited') {
    return { kind: 'died', error: died(`${who} exited with code ${note.code}.`), culprit: note.culprit };
  }
  if (note?.kind === 'threw') {
    const cause = decodeError(note.error);
    const error = died(`${who} died of an uncaught error: ${cause.message}`, { cause });
    return { kind: 'died', error, culprit: note.culprit };
  }
  if (report.frozen) {
    return { kind: 'died', error: died(`${who} was ended, since its whole process had stopped, as after SIGSTOP.`) };
  }
  if (report.killed || note?.kind === 'unlinked') {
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

/** The `stderrTail` after one more chunk. */
export function extendTail(tail: string, chunk: Uint8Array): string {
  return (tail + Buffer.from(chunk.subarray(-STDERR_TAIL_BYTES)).toString('latin1')).slice(-STDERR_TAIL_BYTES);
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
