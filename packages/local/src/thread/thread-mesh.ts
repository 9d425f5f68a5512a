import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { VisorError } from '@taskvisor/base';
import type { Mesh, MeshEvents } from '@taskvisor/core';
import { portTransport } from '@taskvisor/wire';
import type { MeshPorts, ThreadPlan } from './mesh-ports.js';

/** Takes the ports that the master posted before it sent the plan. Every link exists from then on. */
export function joinThreadMesh(notes: MessagePort, plan: ThreadPlan, events: MeshEvents): Mesh {
  const ports: MeshPorts | undefined = receiveMessageOnPort(notes)?.message;
  if (ports === undefined) throw new Error('A thread gets its ports before its plan.');
  return joinPortMesh(ports, plan, events);
}

export function joinPortMesh(ports: MeshPorts, plan: ThreadPlan, events: MeshEvents): Mesh {
  queueMicrotask(() => {
    for (const [agent, port] of ports) events.linked(agent, portTransport(port));
    for (const agent of plan.ended) {
      events.unreachable(agent, new VisorError('AGENT_ENDED', 'The agent on node local has ended.'));
    }
  });
  return { dial() {} };
}
