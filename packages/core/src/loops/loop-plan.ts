import { AsyncResource } from 'node:async_hooks';
import type { Labels } from '@taskvisor/base';
import { abortError, checkOptions, VisorError } from '@taskvisor/base';
import { encode } from '@taskvisor/wire';
import { checkDefinition } from '../definitions/registry.js';
import type { Task } from '../definitions/task.js';
import type { Job } from '../job/job.js';
import type { Demand } from '../job/pool.js';
import type { LoopRequest } from './loop.js';
import { LOOP_OPTIONS, type LoopOptions } from './loop-options.js';

/** What every kind of loop is asked for, once it is checked. */
export type LoopPlan = Omit<LoopRequest, 'input' | 'sink'>;

const ANY_NODE: Demand = { key: '', accepts: () => true };

export function planLoop(job: Job, method: string, task: unknown, options: LoopOptions | undefined): LoopPlan {
  job.checkOpen();
  checkDefinition('task', task, method);
  checkOptions(method, options, LOOP_OPTIONS);
  const { signal, shared, where, checkpoint, onProgress } = options ?? {};
  if (checkpoint !== undefined && (method === 'run' || method === 'onEachNode')) {
    throw new VisorError('BAD_OPTION', `${method}() takes no "checkpoint". Use map(), forEach() or stream().`);
  }
  if (signal?.aborted) throw abortError(signal.reason);
  return {
    task: task as Task<unknown, unknown>,
    // Outcomes arrive in the async context of whichever caller first started an agent.
    options: onProgress ? { ...options, onProgress: AsyncResource.bind(onProgress) } : { ...options },
    demand: where === undefined ? ANY_NODE : demandFor(job, structuredClone(where)),
    shared: shared === undefined ? undefined : encode(shared, 'shared'),
  };
}

function demandFor(job: Job, where: Labels): Demand {
  job.checkWhere(where);
  return { key: JSON.stringify(where), accepts: (node) => job.accepts(node, where) };
}
