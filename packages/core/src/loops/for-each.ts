import { NodesLostError } from '../definitions/loop-errors.js';
import { type Failure, type LoopResult, type Success, type Successes, successAt } from '../definitions/outcome.js';
import type { Input } from './input.js';
import type { LoopDriver } from './loop-driver.js';
import type { LoopPlan } from './loop-plan.js';

/** Every outcome, with failures as data. */
export function forEach(driver: LoopDriver, plan: LoopPlan, input: Input): Promise<LoopResult> {
  return new Promise((resolve, reject) => {
    const spans: { index: number; outcomes: Success[] }[] = [];
    const failures: Failure[] = [];
    const outcomesOf = (successes: Successes): Success[] =>
      Array.from({ length: successes.count }, (_, at) => successAt(successes, at, input.take(successes.index + at)));

    driver.open({
      ...plan,
      input,
      sink: {
        succeeded: (successes) => spans.push({ index: successes.index, outcomes: outcomesOf(successes) }),
        failed: (failure) => failures.push(failure),
        ended(ending, lostNodes) {
          const results = spans.sort(byIndex).flatMap(({ outcomes }) => outcomes);
          const result = {
            results,
            failures: failures.sort(byIndex),
            completed: ending.kind === 'completed',
            lostNodes,
          };
          if (ending.kind !== 'failed') resolve(result);
          else if (!(ending.error instanceof NodesLostError)) reject(ending.error);
          else reject(Object.assign(new NodesLostError(ending.error.message), { partial: result }));
        },
      },
    });
  });
}

export function byIndex(a: { index: number }, b: { index: number }): number {
  return a.index - b.index;
}
