import type { Socket } from 'node:net';
import type { AgentSetup } from '@taskvisor/control';
import type { Mesh, MeshEvents } from '@taskvisor/core';
import { type MeshPlan, routeOf } from '../links/mesh-plan.js';
import { DialQueue } from './dial-queue.js';
import { MeshPeer } from './mesh-peer.js';

type State = { kind: 'alone'; callers: Map<number, Socket> } | { kind: 'joined'; plan: MeshPlan; events: MeshEvents };

/** An agent process's links to the others of its group. Those who call before it has joined are kept waiting. */
export class ProcessMesh {
  private state: State = { kind: 'alone', callers: new Map() };
  private readonly peers = new Map<number, MeshPeer>();
  private readonly queues = new Map<string | undefined, DialQueue>();

  constructor(
    private readonly key: Uint8Array,
    private readonly visor: AgentSetup['visor'],
  ) {}

  join(plan: MeshPlan, events: MeshEvents): Mesh {
    const { state } = this;
    if (state.kind !== 'alone') throw new Error('An agent joins one mesh.');
    const { instance, host, port } = this.visor;
    // Behind NAT, a node's advertised address may not lead back to it.
    for (const { route } of plan.nodes) if (route.instance === instance) Object.assign(route, { host, port });
    this.state = { kind: 'joined', plan, events };
    for (const [from, socket] of state.callers) this.take(socket, from);
    return { dial: (agent) => this.peer(agent, plan, events).dial() };
  }

  /** Takes the socket of an agent that has proved the job's key to the visor. */
  take(socket: Socket, from: number): void {
    const { state } = this;
    if (state.kind === 'alone') {
      state.callers.get(from)?.destroy();
      state.callers.set(from, socket);
    } else if (from === state.plan.self || routeOf(state.plan, from) === undefined) socket.destroy();
    else this.peer(from, state.plan, state.events).take(socket);
  }

  private peer(id: number, plan: MeshPlan, events: MeshEvents): MeshPeer {
    const known = this.peers.get(id);
    if (known !== undefined) return known;
    const route = routeOf(plan, id);
    const queue = this.queues.get(route?.node) ?? new DialQueue();
    const peer = new MeshPeer(
      { self: plan.self, id, route, relayEndpoint: { ...this.visor, key: this.key } },
      queue,
      events,
    );
    this.queues.set(route?.node, queue);
    this.peers.set(id, peer);
    return peer;
  }
}
