import type { FailureCause } from './effects.js';
import type { Streak, TaskHealth, Trial, TrialCounts } from './health-record.js';
import type { Batch, Loop, State } from './state.js';

// A node that fails at once is always ready for more, and would
// take nearly every item. So from its first failure to its next success it is on trial: it gets single items, no
// faster than the other nodes report. If those succeed and it does not, it is set aside.

// A node that has failed this many batches in a row is failing. Its further failures earn the other nodes no trials.
const FAILING_STREAK = 3;
// A node is set aside only if chance would give its streak less often than this.
const MAX_CHANCE = 1e-6;
// Bad items come in clusters, which chance does not cover. So this many trials must also fail, each sent just after
// another node succeeded.
const DECISIVE_TRIALS = 2;
// The usual share of failures is that of about this many recent batches.
const SHARE_WINDOW = 256;

// A node that waits for the others gets an item now and then regardless, ever more rarely.
const WAIT_FACTOR = 3;
const FIRST_WAIT_MS = 1000;
const FIRST_ASIDE_MS = 5000;
const MAX_WAIT_MS = 300_000;

export function newTaskHealth(): TaskHealth {
  return { proven: new Set(), streaks: new Map(), successes: 0, failures: 0 };
}

export function noteSuccess(state: State, { loop, agent: { node }, sentMs }: Batch): void {
  const { health } = loop;
  health.proven.add(node);
  if (++health.successes + health.failures > SHARE_WINDOW) {
    health.successes /= 2;
    health.failures /= 2;
  }
  if (health.streaks.size === 0) return;
  const ended = health.streaks.get(node);
  health.streaks.delete(node);
  if (ended?.isSetAside) state.effects.push({ kind: 'node-restored', loop: loop.id, node });
  else if (ended) health.failures += Math.min(ended.length, SHARE_WINDOW / 2);
  if (ended) state.mayAdmitMore = true;
  for (const streak of health.streaks.values()) {
    if (sentMs >= streak.sinceMs) streak.isOutdone = true;
    grantCredit(state, streak);
  }
}

/** For a throw or a timeout with no success beside it. */
export function noteFailure(state: State, batch: Batch, cause: FailureCause): void {
  if (batch.hasFailed) return;
  batch.hasFailed = true;
  const { loop, trial } = batch;
  const { node } = batch.agent;
  const { streaks } = loop.health;
  const streak = streaks.get(node) ?? newStreak(state.nowMs);
  streaks.set(node, streak);
  if (++streak.length <= FAILING_STREAK) {
    for (const other of streaks.values()) if (other !== streak) grantCredit(state, other);
    // The last node to fail ends the trials of all.
    if (streak.length === FAILING_STREAK) state.mayAdmitMore = true;
  }
  if (trial === undefined || streak.isSetAside) return;
  count(streak.failed, trial);
  if (streak.failed.decisive < DECISIVE_TRIALS || !isUnlikely(loop.health, streak.failed) || !isOnTrial(loop, node))
    return;
  streak.isSetAside = true;
  streak.waitMs = FIRST_ASIDE_MS;
  streak.dueMs = state.nowMs + FIRST_ASIDE_MS;
  state.effects.push({ kind: 'node-set-aside', loop: loop.id, node, cause });
}

/** Nothing is sent ahead to a node that has yet to report: with quick items that would be thousands to fail. */
export function isUntested({ health, lane }: Loop, node: string): boolean {
  return lane.nodes.length > 1 && !health.proven.has(node) && !health.streaks.has(node);
}

/** Whether the node has failed since its last success, and the loop has another node that may do better. */
export function isOnTrial({ health: { streaks }, lane }: Loop, node: string): boolean {
  const streak = streaks.size === 0 ? undefined : streaks.get(node);
  if (streak === undefined) return false;
  // A few bad items in a row elsewhere must not hand the whole loop to a node that is known to be broken.
  if (streak.isSetAside) return lane.nodes.some((other) => !streaks.get(other)?.isSetAside);
  return lane.nodes.some((other) => other !== node && !isFailing(streaks.get(other)));
}

/** Whether it is on trial, and for more than a stray failure. */
export function isFailingNode(loop: Loop, node: string): boolean {
  return isFailing(loop.health.streaks.get(node)) && isOnTrial(loop, node);
}

/** What fails on such a node is not the item's fault. */
export function isSetAside(loop: Loop, node: string): boolean {
  return loop.health.streaks.get(node)?.isSetAside === true && isOnTrial(loop, node);
}

/** Lets a node on trial have one item, if it may have one now. */
export function startTrial({ health }: Loop, node: string, nowMs: number): Trial | undefined {
  const streak = health.streaks.get(node) as Streak;
  const { sent } = streak;
  const trial = streak.isOutdone ? 'decisive' : 'plain';
  const hasCredit = streak.credit > 0 && !isUnlikely(health, sent);
  if (!streak.isSetAside && (hasCredit || (trial === 'decisive' && sent.decisive < DECISIVE_TRIALS))) {
    streak.credit = Math.max(0, streak.credit - 1);
  } else if (nowMs >= streak.dueMs) {
    streak.waitMs = Math.min(WAIT_FACTOR * streak.waitMs, MAX_WAIT_MS);
  } else {
    return undefined;
  }
  streak.dueMs = nowMs + streak.waitMs;
  streak.isOutdone = false;
  count(sent, trial);
  return trial;
}

/** Whether no node of the loop is a better place for an item that has failed on these, the latest last. */
export function isBestNode(loop: Loop, node: string, failedOn: readonly string[]): boolean {
  const rank = (name: string): number => {
    const streak = loop.health.streaks.get(name);
    const tried = name === failedOn.at(-1) ? 2 : failedOn.includes(name) ? 1 : 0;
    return (streak?.isSetAside ? 12 : isFailing(streak) ? 6 : 0) + 2 * tried + (streak ? 1 : 0);
  };
  const own = rank(node);
  return own === 0 || !loop.lane.nodes.some((other) => rank(other) < own);
}

function newStreak(nowMs: number): Streak {
  return {
    sinceMs: nowMs,
    length: 0,
    sent: { all: 0, decisive: 0 },
    failed: { all: 0, decisive: 0 },
    credit: FAILING_STREAK - 1,
    isOutdone: false,
    isSetAside: false,
    dueMs: nowMs + FIRST_WAIT_MS,
    waitMs: FIRST_WAIT_MS,
  };
}

function count(counts: TrialCounts, trial: Trial): void {
  counts.all++;
  if (trial === 'decisive') counts.decisive++;
}

function grantCredit(state: State, streak: Streak): void {
  if (streak.isSetAside) return;
  streak.credit = Math.min(streak.credit + 1, FAILING_STREAK);
  state.mayAdmitMore = true;
}

function isFailing(streak: Streak | undefined): boolean {
  return streak !== undefined && streak.length >= FAILING_STREAK;
}

/** Whether chance would hardly let so many trials fail, after the failure that began the streak. */
function isUnlikely({ successes, failures }: TaskHealth, { all }: TrialCounts): boolean {
  const share = (failures + 0.5) / (successes + failures + 1);
  return all >= FAILING_STREAK && share ** (all + 1) < MAX_CHANCE;
}
