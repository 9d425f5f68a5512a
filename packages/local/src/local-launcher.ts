import { join } from 'node:path';
import { localSource, type Program } from '@taskvisor/bundle';
import {
  agentEnvironment,
  countCpus,
  countMemoryMb,
  defaultMaxAgents,
  type Launcher,
  type NodeInfo,
  VisorError,
} from '@taskvisor/core';
import { openMeshPorts, type ThreadPlan } from './mesh-ports.js';
import { ThreadAgent } from './thread-agent.js';

export interface LocalLauncherOptions {
  program: Program;
  env: Record<string, string>;
  memoryMb?: number | undefined;
}

/** Runs a job's agents in worker threads of this process, as one node named `local`. */
export async function openLocalLauncher({ program, env, memoryMb }: LocalLauncherOptions): Promise<Launcher> {
  const { Piscina } = await import('piscina');
  const node: NodeInfo = { name: 'local', region: 'local', labels: {}, cpus: countCpus(), memoryMb: countMemoryMb() };
  const maxAgents = defaultMaxAgents(node.cpus);
  const source = { source: localSource(program), entry: program.entry };
  const agents = new Map<number, ThreadAgent>();
  const killChildren = (): void => {
    for (const agent of agents.values()) agent.killChildren();
  };
  process.on('exit', killChildren);

  // Each agent has a pool of its own, so that a thread's failure, even while it starts, is that agent's alone.
  const openPool = (): InstanceType<typeof Piscina> =>
    new Piscina({
      filename: join(program.runtimeDir, 'dist', 'thread.cjs'),
      minThreads: 0,
      maxThreads: 1,
      // The task lives on, and needs its thread's event loop.
      atomics: 'disabled',
      recordTiming: false,
      env: agentEnvironment(env),
      // The program is already built, so the master's loaders would only cost time.
      execArgv: [],
      resourceLimits: memoryMb === undefined ? {} : { maxOldGenerationSizeMb: memoryMb },
    });

  return {
    mode: 'local',
    nodes: () => [node],
    watchNodes() {},
    launch(id, _node, events) {
      if (agents.size >= maxAgents) {
        const error = new VisorError('TOO_MANY_AGENTS', `Local mode runs at most ${maxAgents} agents. Ask for fewer.`);
        queueMicrotask(() => events.ended({ kind: 'refused', error }));
        return { takeBack() {}, kill() {} };
      }
      const agent = new ThreadAgent(id, openPool(), source, {
        ...events,
        ended(exit) {
          agents.delete(id);
          events.ended(exit);
        },
      });
      agents.set(id, agent);
      return agent;
    },
    planMesh(members) {
      const ids = members.map(({ agent }) => agent);
      const isListening = (id: number) => agents.get(id)?.isListening;
      for (const [id, ports] of openMeshPorts(ids.filter(isListening))) agents.get(id)?.givePorts(ports);
      const plan: ThreadPlan = { ended: ids.filter((id) => !isListening(id)) };
      return ids.map(() => plan);
    },
    async close() {
      for (const agent of agents.values()) agent.kill();
      await Promise.all([...agents.values()].map((agent) => agent.gone));
      process.off('exit', killChildren);
    },
  };
}
