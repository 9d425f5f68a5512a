import type { AgentHost } from '../agent/agent-host.js';
import { runAgent } from '../agent/run-agent.js';
import { groupRole } from '../groups/group-role.js';
import { serviceRole } from '../services/service-role.js';

/** Makes this thread or process an agent that can run loops, be a member of a group, or host a service. */
export function serveAgent(host: AgentHost): void {
  runAgent(host, { agent: groupRole, service: serviceRole });
}
