import { join } from 'node:path';
import { VisorError } from '@taskvisor/base';
import type { AgentKind, AgentPlan } from '../agent-kind.js';
import { countBlockedThreads } from './living-threads.js';
import { planPortMesh } from './mesh-ports.js';
import { ThreadAgent } from './thread-agent.js';

const MAX_BLOCKED_THREADS = 64;

/** Agents in worker threads, linked by message ports. */
export async function threadAgents({ source, entry, runtimeDir, env, memoryMb }: AgentPlan): Promise<AgentKind> {
  const { Piscina } = await import('./thread-pool.js');
  const agents = new Map<number, ThreadAgent>();

  return {
    start(id, events) {
      if (countBlockedThreads() >= MAX_BLOCKED_THREADS) {
        const message = `${MAX_BLOCKED_THREADS} threads are blocked in calls that do not return, so no more are started.`;
        throw new VisorError('CANNOT_START', `${message} Pass --processes, or set the option "processes: true".`);
      }
      // Each agent has a pool of its own, so that a thread's failure, even while it starts, is that agent's alone.
      const pool = new Piscina({
        filename: join(runtimeDir, 'dist', 'thread.cjs'),
        minThreads: 0,
        maxThreads: 1,
        // The task lives on, and needs its thread's event loop.
        atomics: 'disabled',
        recordTiming: false,
        env,
        // The program is already built, so the master's loaders would only cost time.
        execArgv: [],
        resourceLimits: memoryMb === undefined ? {} : { maxOldGenerationSizeMb: memoryMb },
      });
      const agent = new ThreadAgent(id, pool, { source, entry, memoryMb }, events);
      agents.set(id, agent);
      void agent.gone.then(() => agents.delete(id));
      return agent;
    },
    planMesh: (ids) => planPortMesh(ids, agents),
  };
}
