import { log } from '@taskvisor/base';
import { startVariables, THREAD_STACK_KB } from '@taskvisor/process';
import type { StartSettings } from '../launch/control-messages.js';
import { hasFeature } from '../membership/features.js';
import type { ClusterMember } from '../membership/member.js';

// By their variables, of which each job has one record.
const warnedJobs = new WeakSet<object>();

/** What makes a process on this node start as a thread does. Warns once for each job of a visor that cannot do it. */
export function startSettings(env: Record<string, string>, member: ClusterMember): StartSettings {
  const names = startVariables(env);
  if (names.length > 0 && !hasFeature(member, 'start-settings') && !warnedJobs.has(env)) {
    warnedJobs.add(env);
    log.warn(
      `The visor of node ${member.node.name} (${member.version}) sets ${names.join(', ')} only after Node has ` +
        'started, too late for Node itself. Upgrade Taskvisor on each such node, or choose others with --where.',
    );
  }
  return { stackKb: THREAD_STACK_KB, startEnv: names.length > 0 ? env : undefined };
}
