import type { Socket } from 'node:net';
import { join } from 'node:path';
import type { AgentOrder, AgentSetup } from '@taskvisor/control';
import { agentEnvironment, killGroup, type ProcessEvents, WatchedProcess } from '@taskvisor/process';
import { guardChannel } from './channel-guard.js';

export interface AgentProcessPlan {
  runtimeDir: string;
  cwd: string;
  memoryMb: number | undefined;
  stackKb?: number | undefined;
  startEnv?: Record<string, string> | undefined;
  silenceMs: number;
  setup: AgentSetup;
}

/** One agent's process, and the channel on which it gets its orders and sockets. */
export class AgentProcess extends WatchedProcess {
  private readonly handingOver = new Set<Socket>();
  private lastSocketId = 0;

  constructor({ runtimeDir, startEnv = {}, setup, ...plan }: AgentProcessPlan, events: ProcessEvents) {
    const args = [join(runtimeDir, 'dist', 'agent.cjs')];
    super({ ...plan, args, env: agentEnvironment(startEnv), stdin: 'ignore', channel: 'ipc' }, events);
    const { child } = this;
    if (child.pid === undefined) return;
    guardChannel(child, () => killGroup(child));
    child.once('exit', () => {
      for (const socket of this.handingOver) socket.destroy();
    });
    // The master gives up a frozen visor's node, and has no other way to end the agents there.
    this.endWhenOrphaned(plan.silenceMs);
    this.order(setup);
  }

  /** Gives the agent a socket, after which the visor is out of its path. */
  handOver(socket: Socket, from: number): void {
    const id = ++this.lastSocketId;
    const release = () => {
      this.handingOver.delete(socket);
      socket.destroy();
      this.order({ type: 'released', id });
    };
    if (!this.child.connected) return void socket.destroy();
    this.handingOver.add(socket);
    // Node would close the socket only when the agent has confirmed it, and never if the agent died first.
    this.child.send({ type: 'socket', id, from } satisfies AgentOrder, socket, { keepOpen: true }, release);
  }

  private order(order: AgentOrder): void {
    // A failure means that the agent is gone, which its exit reports.
    if (this.child.connected) this.child.send(order, () => {});
  }
}
