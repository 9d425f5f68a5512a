import type { Failure, Successes } from '../definitions/outcome.js';
import type { Task } from '../definitions/task.js';
import type { Demand } from '../job/pool.js';
import type { RemoteAgent } from '../job/remote-agent.js';
import type { Input } from './input.js';
import type { LoopOptions, Progress } from './loop-options.js';

/** What `map`, `stream` and the others ask of the driver. */
export interface LoopRequest {
  task: Task<unknown, unknown>;
  input: Input;
  options: LoopOptions;
  /** The encoded `shared` option. */
  shared: Uint8Array | undefined;
  demand: Demand;
  /** What tasks see as the index of the first item, if not 0. */
  firstIndex?: number | undefined;
  sink: Sink;
}

/** Where a loop's outcomes go. It takes each item from the input when it has no more use for it. */
export interface Sink {
  succeeded(successes: Successes): void;
  /** It may throw, which ends the loop with that error. */
  failed(failure: Failure): void;
  /** Exactly once, and last. */
  ended(ending: LoopEnding, lostNodes: string[]): void;
  /** How many more items may be read, so that outcomes do not pile up. `atOnce` is how many can run at a time. */
  room?(atOnce: number, roundTripMs: number): number;
  /** Whether it holds as many bytes as it should. */
  isFull?(): boolean;
  /** A task there has called `stop()`. Comes before that item's outcome. */
  stoppedBy?(agent: number): void;
}

export type LoopEnding = { kind: 'completed' } | { kind: 'stopped' } | { kind: 'failed'; error: unknown };

/** A loop that is under way. */
export interface Loop extends LoopRequest {
  id: number;
  done: number;
  failed: number;
  /** `done` when progress was last told. */
  announced: number;
  /** It is queued to have its input read and its progress reported. */
  touched: boolean;
  stopped: boolean;
  lostNodes: string[];
  /** Agents that remember something of it, and must be told when it is over. */
  holders: Set<RemoteAgent> | undefined;
  stopListening: (() => void) | undefined;
}

/** Sees every loop of a job, to show its progress. */
export interface LoopObserver {
  progressed(loop: number, task: string, progress: Progress): void;
  failed?(task: string, failure: Failure): void;
  ended(loop: number): void;
}

export function progressOf({ done, failed, input: { total } }: Loop): Progress {
  return total === undefined ? { done, failed } : { done, failed, total };
}

/** Each field is named: a spread would be slower, and every `run` makes one. */
export function newLoop(id: number, { task, input, options, shared, demand, firstIndex, sink }: LoopRequest): Loop {
  return {
    task,
    input,
    options,
    shared,
    demand,
    firstIndex,
    sink,
    id,
    done: 0,
    failed: 0,
    announced: 0,
    touched: false,
    stopped: false,
    lostNodes: [],
    holders: undefined,
    stopListening: undefined,
  };
}
