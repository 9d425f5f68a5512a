import { activeHandles, markInternal, setLogLevel } from '@taskvisor/base';
import { anchorPreloads, becomeAgent, standInForEnvFiles } from '@taskvisor/process';
import { watchLosses } from '@taskvisor/wire';
import type { AgentHost, DedicatedHost } from '../agent/agent-host.js';
import { checkHeapLimit } from '../agent/heap-limit.js';
import { type RunningAgent, runAgent } from '../agent/run-agent.js';
import { groupRole } from '../groups/group-role.js';
import { serviceRole } from '../services/service-role.js';

const ROLES = { agent: groupRole, service: serviceRole };

let serving = false;

/** Gives this whole thread or process to one agent, with its log level, its command line and its handles. */
export function serveAgent(host: DedicatedHost): void {
  serving = true;
  becomeAgent();
  const agent = runAgent(host, ROLES, async (hello) => {
    setLogLevel(hello.logLevel);
    // Code at the top level runs here too, and may read the command line.
    process.argv.splice(1, process.argv.length, host.entry, ...hello.args);
    const heapWarning = host.memoryMb === undefined ? undefined : await checkHeapLimit(host.memoryMb);
    if (heapWarning !== undefined) agent.warn('heap', heapWarning);
    anchorPreloads();
    standInForEnvFiles(agent.warn);
    // Whatever is opened from here on may be the program's.
    for (const handle of activeHandles()) markInternal(handle);
  });

  const told = new Set<string>();
  watchLosses((key, describe) => {
    if (!told.has(key)) agent.warn(key, describe());
    told.add(key);
  });
}

/** Starts an agent that shares its thread with its master, and so leaves the thread's settings alone. */
export function startAgent(host: AgentHost): RunningAgent {
  return runAgent(host, ROLES);
}

/** Whether this thread is an agent rather than a master. */
export function isAgent(): boolean {
  return serving;
}
