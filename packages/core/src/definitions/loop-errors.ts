import { VisorError } from '@taskvisor/base';
import type { Failure, LoopResult } from './outcome.js';

/** An item of `map` or `run` failed. `cause` is what it threw. */
export class TaskError extends VisorError {
  readonly index: number;
  readonly item: unknown;
  /** The name of the node where it ran last. */
  readonly node: string;
  declare readonly cause: Error;

  constructor(task: string, { index, item, node, attempts, error }: Failure) {
    const tries = attempts > 1 ? ` after ${attempts} attempts` : '';
    super('TASK_FAILED', `Task "${task}" failed for item ${index} on node ${node}${tries}: ${error.message}`, {
      cause: error,
    });
    this.index = index;
    this.item = item;
    this.node = node;
  }
}
TaskError.prototype.name = 'TaskError';

/** Every node that a loop could use was lost, and none came back in time. */
export class NodesLostError extends VisorError {
  /** For `forEach`: the outcomes up to then. */
  partial?: LoopResult;

  constructor(message: string) {
    super('NODES_LOST', message);
  }
}
NodesLostError.prototype.name = 'NodesLostError';

export function timeoutError(task: string, timeoutMs: number): VisorError {
  return new VisorError('TIMEOUT', `Task "${task}" ran longer than its timeout of ${timeoutMs} ms.`);
}
