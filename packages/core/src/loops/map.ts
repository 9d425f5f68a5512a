import { VisorError } from '@taskvisor/base';
import { TaskError } from '../definitions/loop-errors.js';
import type { Input } from './input.js';
import { ListedInput, SingleInput } from './listed-input.js';
import type { LoopDriver } from './loop-driver.js';
import type { LoopPlan } from './loop-plan.js';
import { checkResultCount, makeRoom } from './results-array.js';

/** The values in input order, or the first failure. */
export function map(driver: LoopDriver, { task, options, shared, demand }: LoopPlan, input: Input): Promise<unknown[]> {
  return new Promise((resolve, reject) => {
    const isListed = input instanceof ListedInput;
    const results: unknown[] = [];
    const total = isListed ? (input.total ?? 0) : 0;
    checkResultCount(total);
    driver.open({
      task,
      options,
      shared,
      demand,
      input,
      sink: {
        succeeded({ index, count, values, offset }) {
          if (results.length < index + count) makeRoom(results, index + count, total);
          for (let at = 0; at < count; at++) results[index + at] = values[offset + at];
          if (!isListed) for (let at = 0; at < count; at++) input.take(index + at);
          if (input instanceof SingleInput) input.answered();
        },
        failed(failure) {
          throw new TaskError(task.name, failure);
        },
        ended(ending) {
          if (ending.kind === 'failed') reject(ending.error);
          else if (ending.kind === 'completed' || (input instanceof SingleInput && results.length > 0))
            resolve(results);
          else reject(stoppedError(task.name));
        },
      },
    });
  });
}

function stoppedError(task: string): VisorError {
  return new VisorError(
    'LOOP_STOPPED',
    `Task "${task}" called stop(), so map() has no result for every item. Use forEach() or stream() to get those there are.`,
  );
}
