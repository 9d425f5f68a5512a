import type { Span } from './backlog.js';
import type { Trial } from './health-record.js';
import type { Agent, Loop, State } from './state.js';
import { isBestNode, isOnTrial, startTrial } from './task-health.js';

/** Waiting items that an agent may be given: at most `most` from the start of `span`. */
export interface Admitted {
  span: Span;
  most: number;
  trial: Trial | undefined;
}

/** Whether any of the loop's waiting items may go to any agent that has room, as nearly always. */
export function admitsAll({ health, backlog, window }: Loop): boolean {
  return health.streaks.size === 0 && !backlog.hasRetries && window === Number.POSITIVE_INFINITY;
}

/** Picks items for an agent that has room. A retry is for the best node, and a node on trial gets one item at a time. */
export function admit(state: State, loop: Loop, { node }: Agent): Admitted | undefined {
  const end = windowEnd(state, loop);
  const retry = loop.backlog.nextRetry(end, (failedOn) => isBestNode(loop, node, failedOn));
  const span = retry ?? loop.backlog.nextUntried(end);
  if (span === undefined) return undefined;
  if (!isOnTrial(loop, node)) return { span, most: end - span.start, trial: undefined };
  // No other node would take this retry, so it cannot wait for credit.
  if (retry) return { span, most: 1, trial: undefined };
  const trial = startTrial(loop, node, state.nowMs);
  return trial && { span, most: 1, trial };
}

/** The first index that may not start. */
function windowEnd(state: State, loop: Loop): number {
  if (loop.window === 0 || loop.window === Number.POSITIVE_INFINITY) return loop.window;
  let oldest = loop.backlog.lowestIndex();
  for (const { start, held, released } of loop.batches) {
    if (held > 0 && start < oldest) oldest = Math.min(oldest, start + released.indexOf(0));
  }
  for (const delayed of state.delayed) if (delayed.loop === loop) oldest = Math.min(oldest, delayed.span.start);
  return oldest + loop.window;
}
