import { type Labels, matches, VisorError } from '@taskvisor/base';
import type { ClusterMember } from './member.js';
import { type SilentMember, silenceError } from './silent-member.js';

/** Those that take work. There must be one. If those that `where` asks for are silent, the error names them. */
export function usableMembers(members: ClusterMember[], silent: SilentMember[] = [], where?: Labels): ClusterMember[] {
  const isWanted = ({ node, status }: ClusterMember): boolean => !status.draining && matches(node, where);
  const [first, ...others] = silent.filter(({ member }) => isWanted(member));
  if (first !== undefined && !members.some(isWanted)) {
    const more = others.length > 0 ? ` ${others.length} more did not answer. See "visor nodes".` : '';
    throw new VisorError('NO_NODES', `No node can take the job. ${silenceError(first).message}${more}`);
  }
  const usable = members.filter(({ status }) => !status.draining);
  if (usable.length > 0) return usable;
  const message =
    members.length === 0
      ? 'The cluster has no nodes. Run "visor join <node token>" on a server to add one.'
      : 'Every node of the cluster is drained. Bring one back with "visor drain --undo <node>".';
  throw new VisorError('NO_NODES', message);
}
