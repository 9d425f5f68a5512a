import { MessageChannel, type MessagePort } from 'node:worker_threads';

/** One thread's ends of its channels, by the id of the agent at the other end. */
export type MeshPorts = Map<number, MessagePort>;

/** What a thread is told beside its ports: the agents that had ended too early to get any. */
export interface ThreadPlan {
  ended: number[];
}

interface PortTaker {
  readonly isListening: boolean;
  givePorts(ports: MeshPorts): void;
}

/** Gives each of these agents that still lives its ports to the others. */
export function planPortMesh(ids: number[], agents: ReadonlyMap<number, PortTaker>): ThreadPlan {
  const isListening = (id: number) => agents.get(id)?.isListening;
  for (const [id, ports] of openMeshPorts(ids.filter(isListening))) agents.get(id)?.givePorts(ports);
  return { ended: ids.filter((id) => !isListening(id)) };
}

/** Makes a channel for every pair of agents. */
function openMeshPorts(agents: readonly number[]): Map<number, MeshPorts> {
  const portsByAgent = new Map<number, MeshPorts>();
  for (const agent of agents) {
    const ports: MeshPorts = new Map();
    for (const [other, otherPorts] of portsByAgent) {
      const { port1, port2 } = new MessageChannel();
      ports.set(other, port1);
      otherPorts.set(agent, port2);
    }
    portsByAgent.set(agent, ports);
  }
  return portsByAgent;
}
