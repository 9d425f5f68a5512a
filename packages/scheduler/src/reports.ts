import type { History } from './backlog.js';
import { closeBatchIfDone, leaveRestToRivals, leaveToRival, release, releaseRest } from './batches.js';
import { offerLoop, putBack } from './dispatch.js';
import type { FailureCause } from './effects.js';
import type { Reported } from './events.js';
import { finishIfDone } from './loops.js';
import { TARGET_BATCH_MS } from './pace.js';
import { withoutLosers } from './races.js';
import { beatRivals, dismissLosers } from './speculation.js';
import type { Batch, State } from './state.js';
import { isOnTrial, isSetAside, noteFailure, noteSuccess } from './task-health.js';

const QUICK_CALL_MS = 1;
const FIRST_BACKOFF_MS = 50;
const MAX_BACKOFF_MS = 5000;

export function onReported(state: State, batch: Batch, report: Reported): void {
  const { loop, agent } = batch;
  const { spans, values, failures, bytes } = batch.race ? withoutLosers(batch.race, report) : report;
  if (batch.reported === 0) measureRoundTrip(batch, state.nowMs - batch.sentMs - report.heldMs);
  batch.reported += report.values.length + report.failures.length;

  if (loop.phase !== 'closed') {
    if (values.length > 0) noteSuccess(state, batch);
    else if (failures[0]) noteFailure(state, batch, { kind: 'threw', error: failures[0].error });
    // How quickly items fail on a broken node says nothing of how long they take on the others.
    const isMisleading =
      values.length === 0 && report.workMs < TARGET_BATCH_MS * failures.length && isOnTrial(loop, agent.node);
    if (!isMisleading) loop.pace.measure(values.length + failures.length, report.workMs, bytes);
    if (loop.speculation && values.length + failures.length > 0) {
      loop.speculation.items += values.length + failures.length;
      loop.speculation.workMs += report.workMs;
    }
    if (values.length > 0) {
      if (batch.race) beatRivals(state, batch, spans);
      for (let at = 0; at < spans.length; at += 2) release(state, batch, spans[at] as number, spans[at + 1] as number);
      loop.unsettled -= values.length;
      const { start } = batch;
      const attempts = batch.history.attempt;
      state.effects.push({ kind: 'succeeded', loop: loop.id, agent: agent.id, start, spans, values, bytes, attempts });
    }
    for (const { position, error } of failures) retryOrFail(state, batch, position, { kind: 'threw', error });
  }
  // Calls do not stay with an agent that is far away, or that fails them.
  const wasQuickCall = loop.available === 1 && values.length > 0 && state.nowMs - batch.sentMs < QUICK_CALL_MS;
  loop.lane.warm = wasQuickCall ? agent : undefined;
  batch.final = report.final;
  handBack(state, batch, report.final ? 0 : batch.count);
}

export function onTrimmed(state: State, batch: Batch, count: number, refusal: Error | undefined): void {
  if (refusal && batch.released[count] === 0) fail(state, batch, count, { kind: 'unsendable', error: refusal });
  if (count === 0) {
    batch.final = true;
    // The agent tells a new batch from the last by its use, which wraps around: none may be skipped.
    if (batch.takeBack === 'never') batch.agent.uses[batch.slot] = batch.use - 1;
  }
  handBack(state, batch, count);
}

/** What the agent holds of a batch from `position` on goes back to the loop. */
export function handBack(state: State, batch: Batch, position: number): void {
  const { loop } = batch;
  leaveRestToRivals(state, batch, position, true);
  const spans = batch.held > 0 ? releaseRest(state, batch, position) : [];
  for (const span of spans) putBack(loop, span);
  if (batch.final) loop.speculation?.losers.delete(batch);
  closeBatchIfDone(state, batch);
  if (loop.speculation) dismissLosers(state, loop, loop.speculation);
  if (spans.length > 0) offerLoop(state, loop);
  finishIfDone(state, loop);
}

/** After a throw or a timeout. */
export function retryOrFail(state: State, batch: Batch, position: number, cause: FailureCause): void {
  if (leaveToRival(state, batch, position)) return;
  const { loop } = batch;
  const { node } = batch.agent;
  const { attempt, failures, deaths } = batch.history;
  const isExcused = isSetAside(loop, node);
  if ((failures >= loop.spec.retries && !isExcused) || loop.phase === 'stopping') {
    fail(state, batch, position, cause);
    return;
  }
  release(state, batch, position, 1);
  const failedOn = [...batch.history.failedOn.filter((other) => other !== node), node];
  const charge = isExcused ? 0 : 1;
  const history: History = { attempt: attempt + charge, failures: failures + charge, deaths, failedOn };
  const dueMs = state.nowMs + charge * Math.min(MAX_BACKOFF_MS, FIRST_BACKOFF_MS * 2 ** failures);
  state.delayed.push({ loop, span: { start: batch.start + position, count: 1, history }, dueMs });
}

export function fail(state: State, batch: Batch, position: number, cause: FailureCause): void {
  if (leaveToRival(state, batch, position)) return;
  const { loop, agent, history } = batch;
  release(state, batch, position, 1);
  loop.unsettled--;
  const index = batch.start + position;
  state.effects.push({ kind: 'failed', loop: loop.id, agent: agent.id, index, attempts: history.attempt, cause });
}

// A sample includes any time that either side was busy, so the estimate is the minimum, which may rise only slowly.
function measureRoundTrip({ agent, loop }: Batch, sampleMs: number): void {
  const knownMs = agent.roundTripMs === undefined ? sampleMs : agent.roundTripMs * 1.05 + 0.01;
  agent.roundTripMs = Math.max(0, Math.min(sampleMs, knownMs));
  loop.roundTripMs = Math.max(agent.roundTripMs, loop.roundTripMs * 0.99);
}
