import { VisorError } from '@taskvisor/wire';
import type { Member } from '../control/member.js';
import { type SilentMember, silenceError } from '../control/silent-member.js';

/** Those that take work. There must be one. */
export function usableMembers(members: Member[], silent: SilentMember[] = []): Member[] {
  const usable = members.filter(({ status }) => !status.draining);
  if (usable.length > 0) return usable;
  const [first, ...others] = silent.filter(({ member }) => !member.status.draining);
  if (first !== undefined) {
    const more = others.length > 0 ? ` ${others.length} more did not answer. See "visor nodes".` : '';
    throw new VisorError('NO_NODES', `The cluster has no node that takes work. ${silenceError(first).message}${more}`);
  }
  const message =
    members.length === 0
      ? 'The cluster has no nodes. Run "visor join <node token>" on a server to add one.'
      : 'Every node of the cluster is drained. Bring one back with "visor drain --undo <node>".';
  throw new VisorError('NO_NODES', message);
}
