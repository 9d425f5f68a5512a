import { sendableError, VisorError } from '@taskvisor/wire';
import type { NodeInfo } from '../nodes.js';
import { packSingle, SingleInput } from './listed-input.js';
import type { Loop } from './loop.js';
import type { LoopDriver } from './loop-driver.js';
import type { LoopPlan } from './loop-plan.js';
import { type LoopResult, type Outcome, successAt } from './outcome.js';

/** One call on each node. A node that is lost, or where no agent starts, has a failure for its outcome. */
export function onEachNode(driver: LoopDriver, plan: LoopPlan, nodes: NodeInfo[], item: unknown): Promise<LoopResult> {
  return new Promise((resolve, reject) => {
    const packed = packSingle(item);
    const { onProgress, ...options } = plan.options;
    const outcomes: (Outcome | undefined)[] = [];
    const result: LoopResult = { results: [], failures: [], completed: true, lostNodes: [] };
    const loops: Loop[] = [];
    const progress = { done: 0, failed: 0, total: nodes.length };

    function count(index: number): void {
      progress.done++;
      if (outcomes[index]?.ok === false) progress.failed++;
      try {
        onProgress?.({ ...progress });
      } catch (error) {
        reject(error);
        for (const loop of loops) driver.cancel(loop, error);
      }
      if (progress.done < nodes.length) return;
      for (const outcome of outcomes) {
        if (outcome?.ok) result.results.push(outcome);
        else if (outcome) result.failures.push(outcome);
      }
      resolve(result);
    }

    for (const [index, { name }] of nodes.entries()) {
      const loop = driver.open({
        ...plan,
        // "Once on every node" leaves no room for a copy.
        options: { ...options, speculate: false },
        input: new SingleInput(item, packed),
        firstIndex: index,
        demand: { key: `node ${name}`, accepts: (node) => node.name === name, isPinned: true },
        sink: {
          succeeded(successes) {
            outcomes[index] = { ...successAt(successes, 0, item), index };
          },
          failed(failure) {
            outcomes[index] = { ...failure, index };
          },
          ended(ending, lostNodes) {
            result.lostNodes.push(...lostNodes);
            if (ending.kind === 'stopped') result.completed = false;
            if (ending.kind === 'failed') {
              const error = sendableError(ending.error);
              if (isNoFaultOfNode(ending.error)) reject(ending.error);
              outcomes[index] ??= { ok: false, error, index, item, node: name, agent: 0, attempts: 1 };
            }
            count(index);
          },
        },
      });
      loops.push(loop);
    }
  });
}

function isNoFaultOfNode(error: unknown): boolean {
  return error instanceof VisorError && ['ABORTED', 'CLUSTER_CLOSED', 'UNKNOWN_DEFINITION'].includes(error.code);
}
