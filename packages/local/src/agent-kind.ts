import { VisorError } from '@taskvisor/base';
import type { AgentEvents, AgentHandle } from '@taskvisor/core';

/** What differs between agents in worker threads, in child processes and inline. */
export interface AgentKind {
  start(id: number, events: AgentEvents): LocalAgent;
  /** Prepares links between these agents. Each of them is given the result. */
  planMesh(ids: number[]): unknown;
  /** Ends, without waiting, all that would outlive this process. For when it exits without a close. */
  abandon?(): void;
}

export interface LocalAgent extends AgentHandle {
  /** Resolves after `ended`. */
  readonly gone: Promise<void>;
}

/** What all the agents of a job have in common. */
export interface AgentPlan {
  source: string;
  entry: string;
  runtimeDir: string;
  env: Record<string, string>;
  memoryMb: number | undefined;
  silenceMs: number;
  /** In a rehearsal, which runs this and not `source`. */
  copy?: RehearsedCopy | undefined;
}

/** A shipment that is installed on this machine. */
export interface RehearsedCopy {
  root: string;
  cwd: string;
  program: string;
  /** The master's working folder, which agents must not see, but for the `spared` folders in it. */
  project: string | undefined;
  spared: string[];
}

/** The error for an agent that the system would not start. */
export function cannotStart(cause: Error): VisorError {
  if (cause instanceof VisorError) return cause;
  return new VisorError('CANNOT_START', `Node local could not start an agent. ${cause.message}`, { cause });
}
