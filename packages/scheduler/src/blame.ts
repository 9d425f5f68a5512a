import type { Span } from './backlog.js';
import { leaveRestToRivals, mustRunAlone, release, releaseRest } from './batches.js';
import { putBack } from './dispatch.js';
import type { AgentLost } from './events.js';
import { hasLoser } from './races.js';
import { fail, retryOrFail } from './reports.js';
import type { Agent, Batch, Loop, State } from './state.js';
import { noteFailure } from './task-health.js';

/**
 * Returns a lost agent's items to their loops, and narrows down which of them killed it. After one death a suspect
 * is watched; after two it runs alone; only then can it fail. So no item fails for its neighbour's fault.
 */
export function blame(state: State, agent: Agent, { cause, culprit }: AgentLost): void {
  const batches = [...agent.batches.values()];
  const known = culprit ?? (cause.kind === 'died' ? soleItem(batches) : undefined);
  const batch = known && agent.batches.get(known.slot);
  for (const held of batches) leaveRestToRivals(state, held, 0, cause.kind === 'gone');
  if (cause.kind !== 'gone' && known && batch?.released[known.position] === 0) {
    if (cause.kind === 'timeout') {
      noteFailure(state, batch, cause);
      retryOrFail(state, batch, known.position, cause);
    } else if (mustRunAlone(batch.history)) fail(state, batch, known.position, cause);
    else chargeDeath(state, batch, known.position);
  }

  const allSuspect = cause.kind !== 'gone' && known === undefined;
  const watchedSoFar = new Map<Loop, number>();
  for (const held of batches) {
    for (const span of releaseRest(state, held)) {
      const count = allSuspect ? countSuspects(held.loop, span, watchedSoFar) : 0;
      const history = { ...span.history, deaths: span.history.deaths + 1 };
      if (count > 0) putBack(held.loop, { start: span.start, count, history });
      if (count < span.count) putBack(held.loop, { ...span, start: span.start + count, count: span.count - count });
    }
  }
}

function chargeDeath(state: State, batch: Batch, position: number): void {
  const { attempt, deaths } = batch.history;
  release(state, batch, position, 1);
  const history = { ...batch.history, attempt: attempt + 1, deaths: deaths + 1 };
  putBack(batch.loop, { start: batch.start + position, count: 1, history });
}

// Watched items start in order and are reported at once, so only the first few unreported can have been running.
function countSuspects(loop: Loop, span: Span, watchedSoFar: Map<Loop, number>): number {
  if (span.history.deaths === 0) return span.count;
  const before = watchedSoFar.get(loop) ?? 0;
  watchedSoFar.set(loop, before + span.count);
  return Math.max(0, Math.min(span.count, loop.spec.concurrency - before));
}

function soleItem(batches: Batch[]): AgentLost['culprit'] {
  // A cancelled item may still be running and may have caused the death, so no other can be blamed for sure.
  if (batches.some(hasLoser)) return undefined;
  const [batch, other] = batches.filter(({ held, loop, final }) => held > 0 || (loop.phase === 'closed' && !final));
  return batch?.held === 1 && !other ? { slot: batch.slot, position: batch.released.indexOf(0) } : undefined;
}
