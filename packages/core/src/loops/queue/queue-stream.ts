import { onAbort, VisorError } from '@taskvisor/base';
import type { Outcome } from '../../definitions/outcome.js';
import { QueueHandle } from '../../state/queue-handle.js';
import type { LoopDriver } from '../loop-driver.js';
import type { LoopPlan } from '../loop-plan.js';
import { stream } from '../stream.js';
import { QueueInput } from './queue-input.js';

type Next = IteratorResult<Outcome>;

/** Works a queue. An item stays leased until the reader takes its outcome, so a master that dies loses none. */
export function streamQueue(
  driver: LoopDriver,
  queue: QueueHandle,
  prepare: () => LoopPlan,
): AsyncIterableIterator<Outcome> {
  const input = new QueueInput(QueueHandle.queuesOf(queue), queue.name);
  let stopListening: (() => void) | undefined;
  const outcomes = stream(driver, () => {
    const plan = prepare();
    if (plan.options.checkpoint !== undefined) {
      throw new VisorError('BAD_OPTION', 'A queue remembers what is done by itself. Leave out "checkpoint".');
    }
    const { signal } = plan.options;
    // The reader may not come back for a long time.
    stopListening = signal && onAbort(signal, () => void input.finish());
    return [plan, input];
  });
  const finish = (): Promise<void> => {
    stopListening?.();
    return input.finish();
  };
  const pass = (next: Next): Next | Promise<Next> => {
    if (next.done) return finish().then(() => next);
    input.settle(next.value);
    return next;
  };
  const fail = (error: unknown): Promise<never> => finish().then(() => Promise.reject(error));
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    next: () => outcomes.next().then(pass, fail),
    async return() {
      await outcomes.return?.();
      return pass({ done: true, value: undefined });
    },
  };
}
