import type { Effect, FailureCause } from '@taskvisor/scheduler';
import { timeoutError } from '../errors.js';
import type { RemoteAgent } from '../master/remote-agent.js';
import type { Loop } from './loop.js';

/** Hands what the scheduler has settled to the loop's sink. */
export function deliverOutcomes(
  loop: Loop,
  { id: agent, node: { name: node } }: RemoteAgent,
  effect: Extract<Effect, { kind: 'succeeded' | 'failed' }>,
): void {
  const { attempts } = effect;
  if (effect.kind === 'failed') {
    const { index } = effect;
    const error = errorOf(loop, effect.cause);
    loop.done++;
    loop.failed++;
    loop.sink.failed({ ok: false, error, index, item: loop.input.take(index), node, agent, attempts });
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

function errorOf({ task, options }: Loop, cause: FailureCause): Error {
  return cause.kind === 'timeout' ? timeoutError(task.name, options.timeout ?? 0) : cause.error;
}
