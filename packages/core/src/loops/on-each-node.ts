import { type ErrorCode, VisorError } from '@taskvisor/base';
import { sendableError } from '@taskvisor/wire';
import { type Failure, type LoopResult, type Outcome, successAt } from '../definitions/outcome.js';
import type { Job } from '../job/job.js';
import { packSingle, SingleInput } from './listed-input.js';
import type { Loop } from './loop.js';
import type { LoopDriver } from './loop-driver.js';
import type { LoopPlan } from './loop-plan.js';

/**
 * One call on each node. A node that does not answer, is lost, or where no agent starts has a failure for its outcome.
 * Those that do not answer come last.
 */
export function onEachNode(job: Job, driver: LoopDriver, plan: LoopPlan, item: unknown): Promise<LoopResult> {
  return new Promise((resolve, reject) => {
    const { where } = plan.options;
    job.warnOfVanishedNodes(where);
    const silent = job.silentNodes(where);
    const nodes = silent.length > 0 ? job.nodes().filter((node) => job.accepts(node, where)) : job.nodesWhere(where);
    const packed = packSingle(item);
    const { onProgress, ...options } = plan.options;
    const outcomes: (Outcome | undefined)[] = [];
    const result: LoopResult = { results: [], failures: [], completed: true, lostNodes: [] };
    const loops: Loop[] = [];
    let isOver = false;
    const progress = { done: 0, failed: 0, total: nodes.length + silent.length };

    function count(index: number): void {
      progress.done++;
      if (outcomes[index]?.ok === false) progress.failed++;
      try {
        onProgress?.({ ...progress });
      } catch (error) {
        isOver = true;
        reject(error);
        for (const loop of loops) driver.cancel(loop, error);
      }
      if (progress.done < progress.total) return;
      for (const outcome of outcomes) {
        if (outcome?.ok) result.results.push(outcome);
        else if (outcome) result.failures.push(outcome);
      }
      resolve(result);
    }

    function failNode(index: number, node: string, error: Error): void {
      const failure: Failure = { ok: false, error, index, item, node, agent: 0, attempts: 1 };
      outcomes[index] = failure;
      driver.noteUnrun(plan.task.name, failure, index < nodes.length ? 0 : 1);
    }

    for (const [index, { name }] of nodes.entries()) {
      const loop = driver.open({
        ...plan,
        // "Once on every node" leaves no room for a copy, or for stopping early.
        options: { ...options, speculate: false, maxFailures: undefined },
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
              if (isOver || isNoFaultOfNode(ending.error)) reject(ending.error);
              else if (outcomes[index] === undefined) failNode(index, name, sendableError(ending.error));
            }
            count(index);
          },
        },
      });
      loops.push(loop);
    }
    for (const [at, { node, error }] of silent.entries()) {
      result.lostNodes.push(node.name);
      failNode(nodes.length + at, node.name, error);
      count(nodes.length + at);
    }
  });
}

function isNoFaultOfNode(error: unknown): boolean {
  const codes: string[] = ['ABORTED', 'CLUSTER_CLOSED', 'UNKNOWN_DEFINITION'] satisfies ErrorCode[];
  return error instanceof VisorError && codes.includes(error.code);
}
