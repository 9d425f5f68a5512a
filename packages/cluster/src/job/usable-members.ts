import { VisorError } from '@taskvisor/wire';
import type { Member } from '../control/member.js';

/** Those that take work. There must be one. */
export function usableMembers(members: Member[]): Member[] {
  const usable = members.filter(({ status }) => !status.draining);
  if (usable.length > 0) return usable;
  const message =
    members.length === 0
      ? 'The cluster has no nodes. Run "visor join <node token>" on a server to add one.'
      : 'Every node of the cluster is drained. Bring one back with "visor drain --undo <node>".';
  throw new VisorError('NO_NODES', message);
}
