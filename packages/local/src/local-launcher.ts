import type { NodeInfo } from '@taskvisor/base';
import { VisorError } from '@taskvisor/base';
import { localSource, type Program } from '@taskvisor/bundle';
import type { AgentHost, Launcher } from '@taskvisor/core';
import { agentEnvironment, countCpus, countMemoryMb, currentPlatform, defaultMaxAgents } from '@taskvisor/process';
import { LIMITS } from '@taskvisor/wire';
import { type AgentKind, cannotStart, type LocalAgent } from './agent-kind.js';
import { inlineAgents } from './inline/inline-agents.js';
import { processAgents } from './process/process-agents.js';
import { threadAgents } from './thread/thread-agents.js';

export interface LocalLauncherOptions {
  program: Program;
  env: Record<string, string>;
  memoryMb?: number | undefined;
  silenceMs?: number;
  processes?: boolean | undefined;
}

/** Runs a job's agents in worker threads of this process, or in its children, as one node named `local`. */
export async function openLocalLauncher(options: LocalLauncherOptions): Promise<Launcher> {
  const { program, env, memoryMb, processes, silenceMs = LIMITS.silenceMs } = options;
  const { entry, runtimeDir } = program;
  const plan = { source: localSource(program), entry, runtimeDir, env: agentEnvironment(env), memoryMb, silenceMs };
  return launcherOf(processes ? processAgents(plan) : await threadAgents(plan));
}

/** Runs a job's agents in this thread, on the modules that it has loaded. */
export function openInlineLauncher(openStore: AgentHost['openStore']): Launcher {
  return launcherOf(inlineAgents(openStore));
}

/** One node named `local`, whose agents are of this kind. */
export function launcherOf(kind: AgentKind): Launcher {
  const node: NodeInfo = {
    name: 'local',
    region: 'local',
    labels: {},
    cpus: countCpus(),
    memoryMb: countMemoryMb(),
    platform: currentPlatform(),
  };
  const maxAgents = defaultMaxAgents(node.cpus);
  const agents = new Map<number, LocalAgent>();
  const abandon = (): void => kind.abandon?.();
  if (kind.abandon) process.on('exit', abandon);
  let isClosed = false;

  return {
    mode: 'local',
    nodes: () => [node],
    maxAgents: () => maxAgents,
    watchNodes() {},
    launch(id, _node, events) {
      try {
        if (isClosed) throw new Error('The job is closed.');
        if (agents.size >= maxAgents) {
          throw new VisorError('TOO_MANY_AGENTS', `Local mode runs at most ${maxAgents} agents. Ask for fewer.`);
        }
        const agent = kind.start(id, {
          ...events,
          ended(exit) {
            agents.delete(id);
            events.ended(exit);
          },
        });
        agents.set(id, agent);
        return agent;
      } catch (error) {
        queueMicrotask(() => events.ended({ kind: 'refused', error: cannotStart(error as Error) }));
        return { takeBack() {}, kill() {} };
      }
    },
    planMesh(members) {
      const meshPlan = kind.planMesh(members.map(({ agent }) => agent));
      return members.map(() => meshPlan);
    },
    async close() {
      isClosed = true;
      for (const agent of agents.values()) agent.kill();
      await Promise.all([...agents.values()].map((agent) => agent.gone));
      process.off('exit', abandon);
    },
  };
}
