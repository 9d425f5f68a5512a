import type { JobRecord } from './job-record.js';
import type { StoredKill } from './stored-kill.js';

/** A job as an operator sees it: its record, corrected by whether its master and visors still answer. */
export interface JobStatus extends Omit<JobRecord, 'interim' | 'outcome' | 'lastLogPart'> {
  /** It has been killed, and its master has not ended yet. Its state is `running` until then. */
  stopping: boolean;
  /** It is over, and its last report did not arrive. It may have done and printed more than the cluster knows. */
  incomplete: boolean;
  /** It is incomplete, and so is its log. A visor may have kept all the output of a master that made no last report. */
  logCut: boolean;
}

/** What is known of a job whose record says that it runs. */
export interface Liveness {
  /** Neither its master nor any visor answers for it. */
  hasVanished: boolean;
  kill: StoredKill | undefined;
}

export function jobStatusOf(record: JobRecord, signs?: Liveness): JobStatus {
  const { interim = false, outcome, lastLogPart: _, ...shown } = record;
  const job = { ...shown, stopping: false, incomplete: false, logCut: false };
  if (job.state !== 'running') {
    const wasEndedByVisor = job.folder !== null && job.exitCode !== null;
    // A visor that missed the order takes the exit of a master that obeyed it for a failure.
    const state = outcome?.byOperator ? 'killed' : job.state;
    return { ...job, state, incomplete: interim, logCut: interim && !wasEndedByVisor };
  }
  // A master that is too busy to obey a kill still counts the agents that the visors have ended.
  if (!signs?.hasVanished) return signs?.kill ? { ...job, agents: 0, stopping: true } : job;
  const gone = { ...job, agents: 0, loops: [], incomplete: true, logCut: true };
  if (outcome) return { ...gone, state: outcome.state, exitCode: outcome.exitCode, ended: outcome.ended };
  // A detached master that vanishes without a report from its visor may still be running, on a node that is cut off.
  return { ...gone, state: signs.kill && !signs.kill.wasLost && job.folder === null ? 'killed' : 'lost' };
}
