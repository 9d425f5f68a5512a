import type { NodeInfo } from '@taskvisor/base';
import type { Cache, CacheOptions } from '../state/cache.js';
import type { Queue } from '../state/queue.js';
import { define } from './registry.js';

/**
 * Defines a function that agents can run. Call it at the top level of a module.
 * `I` is an item, `O` its result, and `S` the type of `context.shared`.
 */
export function task<I = void, O = unknown, S = unknown>(
  name: string,
  run: (item: I, context: TaskContext<S>) => O | Promise<O>,
): Task<I, O, S> {
  return define<Task<I, O, S>>({ kind: 'task', name, run }, run);
}

/** A named function, as `task` returns it. */
export interface Task<I, O, S = unknown> {
  readonly kind: 'task';
  readonly name: string;
  /** The function itself. */
  readonly run: (item: I, context: TaskContext<S>) => O | Promise<O>;
}

/** What a task can know about the item that it runs. */
export interface TaskContext<S = unknown> {
  /** The item's place in the input, from 0. */
  readonly index: number;
  /** 1, and one more for each earlier run of this item that threw, timed out or killed its agent. */
  readonly attempt: number;
  /** The id of this agent. */
  readonly agent: number;
  readonly node: NodeInfo;
  /** The loop's `shared` option. Each agent has one copy. */
  readonly shared: S;
  /** Aborted when the item times out or its loop is cancelled. */
  readonly signal: AbortSignal;
  /** The loop's `break`: nothing new starts, and what runs may finish. */
  readonly stop: () => void;
  /** The durable queue of that name. */
  readonly queue: <T = unknown>(name: string) => Queue<T>;
  /** The same as `cluster.cache`. */
  readonly cache: <T = unknown>(name: string, options?: CacheOptions) => Cache<T>;
}
