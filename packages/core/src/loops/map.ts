import { VisorError } from '@taskvisor/wire';
import { TaskError } from '../errors.js';
import type { Input } from './input.js';
import { ListedInput, SingleInput } from './listed-input.js';
import type { LoopDriver } from './loop-driver.js';
import type { LoopPlan } from './loop-plan.js';

// Growing by steps copies the results again and again. So once a loop is well under way, and its agents have work in
// hand, room is made for all, up to a bound.
const UNDER_WAY_RESULTS = 16_384;
const MAX_PRESIZED_RESULTS = 1 << 22;

/** The values in input order, or the first failure. */
export function map(driver: LoopDriver, { task, options, shared, demand }: LoopPlan, input: Input): Promise<unknown[]> {
  return new Promise((resolve, reject) => {
    const isListed = input instanceof ListedInput;
    const results: unknown[] = [];
    const presized = isListed ? Math.min(input.total ?? 0, MAX_PRESIZED_RESULTS) : 0;
    driver.open({
      task,
      options,
      shared,
      demand,
      input,
      sink: {
        succeeded({ index, count, values, offset }) {
          const end = index + count;
          // Writing far past its end would turn the array into a slow dictionary.
          if (results.length < end) results.length = end < UNDER_WAY_RESULTS ? end : Math.max(end, presized);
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
