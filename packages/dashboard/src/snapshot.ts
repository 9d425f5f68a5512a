import type { JobStatus, NodeStatus } from '@taskvisor/control';

/** An hour, at one a second. The server and the page each keep no more. */
export const MAX_SAMPLES = 3600;

/** What the page is told of the cluster. Its times are by the dashboard's clock, except those in a job's record. */
export interface Snapshot {
  title: string;
  nowMs: number;
  /** When the cluster last answered. */
  updatedMs: number;
  /** Why the rest is out of date, if it is. */
  problem: string | null;
  nodes: NodeView[];
  /** The running ones first, then the newest. */
  jobs: JobView[];
  unlistedJobs: number;
  /** Those that the page does not have yet. */
  samples: Sample[];
}

export interface NodeView extends NodeStatus {
  /** When it stopped answering, if it has. */
  goneMs: number | null;
  /** For one that should be there: what is known of it, and what to do. */
  problem: string | null;
}

export interface JobView extends JobStatus {
  perSecond: number;
}

/** Items a second over all jobs. `done` includes `failed`. Both are null where nothing was measured. */
export interface Sample {
  number: number;
  timeMs: number;
  done: number | null;
  failed: number | null;
}
