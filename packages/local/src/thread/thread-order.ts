import type { MessagePort } from 'node:worker_threads';
import type { OutputStream } from '@taskvisor/base';

/** All that a thread needs to be an agent: the one Piscina task that it ever gets. */
export interface ThreadOrder {
  source: string;
  entry: string;
  memoryMb: number | undefined;
  /** Marks this agent's child processes. */
  mark: string;
  link: MessagePort;
  /**
   * Carries `ThreadNote`s to the master, and `MeshPorts` from it. Unlike a worker's own stdout, it loses nothing when
   * the thread ends.
   */
  notes: MessagePort;
  scoreboard: SharedArrayBuffer;
  /** The cells of its `ThreadGate`. */
  gate: Int32Array;
  /** One Int32: the weight of the output that the master has not shown yet. */
  unshown: SharedArrayBuffer;
}

export type ThreadNote =
  | { kind: 'started'; procFolder: string }
  | { kind: 'printed'; stream: OutputStream; chunk: Uint8Array }
  /** It is about to start a child process, has started one, or has seen one end. */
  | { kind: 'spawning' }
  | { kind: 'spawned'; pid: number }
  | { kind: 'reaped'; pid: number }
  | { kind: 'threw'; error: Uint8Array }
  | { kind: 'exited'; code: number };

/** A thread waits while more than this of its output is unshown. */
export const MAX_UNSHOWN = 4 << 20;

/** Counts the cost of a message too, so that tiny writes are bounded like large ones. */
export function weightOf(chunk: Uint8Array): number {
  return chunk.length + 256;
}

/** The variable that marks an agent's child processes, and theirs. */
export const MARK_VARIABLE = 'VISOR_CHILD_OF';
