import { hasFeature } from '../membership/features.js';
import type { ClusterMember } from '../membership/member.js';
import type { JobStatus } from './job-status.js';

/** A job a moment after it was killed. */
export interface KillResult extends JobStatus {
  /** False if the order may not have reached its master, or a node that runs its agents. */
  confirmed: boolean;
  /** What has happened and what is yet to, for people. */
  message: string;
}

interface KillDelivery {
  /** The visors that did not take the order, as they last described themselves. */
  unreached: ClusterMember[];
  /** Whether the master is new enough to look for an order that it has missed. */
  readsStoredKills: boolean;
}

export function killResultOf(job: JobStatus, { unreached, readsStoredKills }: KillDelivery): KillResult {
  const { id, state, master } = job;
  const result = (confirmed: boolean, message: string): KillResult => ({ ...job, confirmed, message });
  if (state === 'killed') return result(true, `Killed job ${id}.`);
  if (state === 'done' || state === 'failed') return result(true, `Job ${id} ended by itself first: ${state}.`);

  const host = job.folder === null ? undefined : unreached.find(({ node }) => node.name === master);
  const obeys = (member: ClusterMember): boolean => hasFeature(member, 'stored-kill');
  const isObeyedLater = readsStoredKills || (host !== undefined && obeys(host));
  const again = `Run "visor kill ${id}" again then, since it is too old to look for the order.`;
  if (state === 'lost') {
    const later = isObeyedLater
      ? 'The order is stored, and ends the job if it comes back.'
      : `It may come back. ${again}`;
    return result(false, `Job ${id} is lost: its master on ${master} does not answer. ${later}`);
  }
  if (host !== undefined) {
    const later = isObeyedLater
      ? 'The order is stored, and the job ends when the node is back.'
      : `It may come back. ${again}`;
    return result(false, `Job ${id} has not ended: node ${master}, which runs its master, does not answer. ${later}`);
  }
  const names = unreached.filter(({ status }) => status.jobs.includes(id)).map(({ node }) => node.name);
  const agents =
    names.length === 0
      ? 'Its agents have ended'
      : `No answer came from ${names.join(', ')}, where its agents may still run`;
  return result(
    names.length === 0,
    `Job ${id} is stopping. ${agents}. Its master on ${master} ends as soon as it listens.`,
  );
}
