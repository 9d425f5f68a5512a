import { VisorError } from '@taskvisor/base';
import type { ClusterMember } from './member.js';

/** A visor that is on the roster, does not answer, and has not said that it leaves. */
export interface SilentMember {
  /** As it last described itself. */
  member: ClusterMember;
  /** When it did so, by the clock of NATS. */
  lastSeenMs: number;
  /**
   * `unresponsive`: NATS still holds its connection. `disconnected`: NATS does not. `vanished`: the same, but it is a
   * visor that never marks itself as left, so it may as well have been stopped on purpose.
   */
  kind: 'unresponsive' | 'disconnected' | 'vanished';
}

/** Names the node, with what is known of it and what to do. */
export function silenceError({ member, lastSeenMs, kind }: SilentMember): VisorError {
  const { name } = member.node;
  const seen = `It was last seen at ${new Date(lastSeenMs).toISOString().replace(/\.\d+/, '')}.`;
  const forget = `If it is gone for good, run "visor forget ${name}".`;
  const explanations = {
    unresponsive: `its visor is frozen, overloaded or cut off. ${seen}`,
    disconnected: `its visor has crashed, or is frozen or cut off. ${seen} ${forget}`,
    vanished: `its visor is too old to have said whether it was stopped on purpose. ${seen} ${forget}`,
  };
  return new VisorError('NODE_LOST', `Node ${name} does not answer: ${explanations[kind]}`);
}
