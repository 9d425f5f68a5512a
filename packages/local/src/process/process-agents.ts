import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { AgentKind, AgentPlan } from '../agent-kind.js';
import { ProcessAgent } from './process-agent.js';

// The path of a Unix socket has about 100 bytes, and Node silently truncates a longer one.
const MAX_TMPDIR_BYTES = 70;

/**
 * Agents in child processes, linked by Unix sockets in a private folder. The folder exists only while an agent does,
 * so that there is always someone to remove it after a SIGKILL of the master.
 */
export function processAgents(plan: AgentPlan): AgentKind {
  const agents = new Set<ProcessAgent>();
  let folder: string | undefined;
  const removeFolder = (): void => {
    if (folder !== undefined) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    folder = undefined;
  };

  return {
    start(id, events) {
      folder ??= makeFolder();
      try {
        const agent: ProcessAgent = new ProcessAgent(id, folder, plan, {
          ...events,
          ended(exit) {
            agents.delete(agent);
            if (agents.size === 0) removeFolder();
            events.ended(exit);
          },
        });
        agents.add(agent);
        return agent;
      } finally {
        if (agents.size === 0) removeFolder();
      }
    },
    // An agent's id is its address.
    planMesh: () => null,
    abandon() {
      for (const agent of agents) agent.kill();
      removeFolder();
    },
  };
}

function makeFolder(): string {
  const parent = resolve(tmpdir());
  const fits = process.platform === 'win32' || Buffer.byteLength(parent) <= MAX_TMPDIR_BYTES;
  return mkdtempSync(join(fits ? parent : '/tmp', 'taskvisor-'));
}
