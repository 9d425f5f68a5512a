import { VisorError } from '@taskvisor/base';
import type { ClusterMember } from './member.js';

/**
 * What a visor of this version does beyond the first release of protocol 1. It lists them in its membership record.
 * A name keeps its meaning for good, and is added in the commit that makes it true.
 */
export const VISOR_FEATURES = [
  // It lists its features.
  'features',
  // It takes a master's last report on the heartbeat link, and stores it when NATS is back.
  'last-report',
  // It looks in NATS for a kill that it has missed.
  'stored-kill',
  // It marks its record as `left` when it stops cleanly, so silence means a failure.
  'farewell',
  // It starts agents with the stack and the variables that their master asks for, and a detached master with its own.
  'start-settings',
] as const;

export type VisorFeature = (typeof VISOR_FEATURES)[number];

/** Ask before sending a visor anything new: one that does not know a message ends the job. */
export function hasFeature(member: Pick<ClusterMember, 'features'>, feature: VisorFeature): boolean {
  return member.features?.includes(feature) ?? false;
}

/** Refuses the flag or option `wanted`, naming the nodes to upgrade, unless every one of them has the feature. */
export function requireFeature(members: readonly ClusterMember[], feature: VisorFeature, wanted: string): void {
  const old = members.filter((member) => !hasFeature(member, feature));
  if (old.length === 0) return;
  const nodes = old.map(({ node, version }) => `${node.name} (${version})`).join(', ');
  throw new VisorError(
    'UPGRADE_NEEDED',
    `${wanted} needs a newer visor on ${nodes}. Upgrade Taskvisor there and start the visor again, ` +
      'or choose other nodes with --where.',
  );
}
