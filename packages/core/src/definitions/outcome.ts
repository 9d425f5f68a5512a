/** What became of one item. */
export type Outcome<I = unknown, O = unknown> = Success<I, O> | Failure<I>;

interface Origin<I> {
  /** The item's place in the input, from 0. */
  index: number;
  item: I;
  /** The name of the node where it ran last. */
  node: string;
  agent: number;
  /** From 1. Runs that were lost through no fault of the item do not count. */
  attempts: number;
}

export interface Success<I = unknown, O = unknown> extends Origin<I> {
  ok: true;
  value: O;
}

export interface Failure<I = unknown> extends Origin<I> {
  ok: false;
  /** What the task threw, or why it could not run. */
  error: Error;
}

/** The outcomes of a whole loop, sorted by index. */
export interface LoopResult<I = unknown, O = unknown> {
  results: Success<I, O>[];
  failures: Failure<I>[];
  /** False if a task called `stop()`. */
  completed: boolean;
  /** The nodes that the loop could use, and that were lost while it ran. */
  lostNodes: string[];
}

/** Consecutive items that succeeded together. Their values start at `offset` in `values`. */
export interface Successes {
  index: number;
  count: number;
  values: unknown[];
  offset: number;
  bytes: number;
  node: string;
  agent: number;
  attempts: number;
}

export function successAt(successes: Successes, at: number, item: unknown): Success {
  const { index, values, offset, node, agent, attempts } = successes;
  return { ok: true, value: values[offset + at], index: index + at, item, node, agent, attempts };
}
