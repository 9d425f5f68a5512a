import { log } from '@taskvisor/base';
import type { Effect, FailureCause } from '@taskvisor/scheduler';
import { timeoutError } from '../definitions/loop-errors.js';
import type { FailureTally } from '../job/failure-tally.js';
import type { RemoteAgent } from '../job/remote-agent.js';
import type { Loop, LoopObserver } from './loop.js';

/** Hands what the scheduler has settled to the loop's sink. */
export function deliverOutcomes(
  loop: Loop,
  { id: agent, node: { name: node } }: RemoteAgent,
  effect: Extract<Effect, { kind: 'succeeded' | 'failed' }>,
  observers: LoopObserver[],
  tally: FailureTally,
): void {
  const { attempts } = effect;
  if (effect.kind === 'failed') {
    const index = loop.input.originalIndex?.(effect.index) ?? effect.index;
    const error = errorOf(loop, effect.cause);
    loop.done++;
    loop.failed++;
    const failure = { ok: false as const, error, index, item: loop.input.take(effect.index), node, agent, attempts };
    for (const observer of observers) observer.failed?.(loop.task.name, failure);
    loop.sink.failed(failure);
    // A sink that throws has told the program itself.
    tally.itemFailed(loop.task.name, failure);
    return;
  }
  const { start, spans, values } = effect;
  loop.done += values.length;
  for (let pair = 0, offset = 0; pair < spans.length; pair += 2) {
    const index = start + (spans[pair] as number);
    const count = spans[pair + 1] as number;
    const bytes = Math.ceil((effect.bytes * count) / values.length);
    loop.sink.succeeded({ index, count, values, offset, bytes, node, agent, attempts });
    offset += count;
  }
}

/** Tells the user that a node has been set aside, or restored: the job loses the use of its agents meanwhile. */
export function tellOfNode(loop: Loop | undefined, effect: Extract<Effect, { node: string }>): void {
  if (loop === undefined) return;
  const task = `task "${loop.task.name}"`;
  if (effect.kind === 'node-restored') {
    log.info(`Node ${effect.node} is back at work: ${task} has succeeded there.`);
    return;
  }
  const why = `it only fails there, and succeeds on other nodes. The last error: ${errorOf(loop, effect.cause).message}`;
  log.warn(`Node ${effect.node} is set aside for ${task}: ${why}`);
}

function errorOf({ task, options }: Loop, cause: FailureCause): Error {
  return cause.kind === 'timeout' ? timeoutError(task.name, options.timeout ?? 0) : cause.error;
}
