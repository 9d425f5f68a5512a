/** How one task fares on each node, over all its loops. `task-health.ts` has the rules. */
export interface TaskHealth {
  /** The nodes where it has succeeded. */
  proven: Set<string>;
  /** The nodes that have failed since their last success. */
  streaks: Map<string, Streak>;
  /** Recent reports with a success, and the failed batches between them. */
  successes: number;
  failures: number;
}

export interface Streak {
  sinceMs: number;
  /** Batches that failed. A batch of bad items is one piece of evidence, however long. */
  length: number;
  sent: TrialCounts;
  failed: TrialCounts;
  /** How many more trials it may be sent. */
  credit: number;
  /** Since its last trial, another node has succeeded with an item that was sent during this streak. */
  isOutdone: boolean;
  isSetAside: boolean;
  /** When it gets a trial without credit, and how long it waits after that. */
  dueMs: number;
  waitMs: number;
}

export interface TrialCounts {
  all: number;
  decisive: number;
}

export type Trial = 'plain' | 'decisive';
