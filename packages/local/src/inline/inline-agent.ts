import { once } from 'node:events';
import { MessageChannel } from 'node:worker_threads';
import { log } from '@taskvisor/base';
import { type AgentEvents, type AgentHost, startAgent } from '@taskvisor/core';
import { type Claim, Scoreboard, type TakenBack } from '@taskvisor/process';
import { portTransport } from '@taskvisor/wire';
import type { LocalAgent } from '../agent-kind.js';
import type { MeshPorts, ThreadPlan } from '../thread/mesh-ports.js';
import { joinPortMesh } from '../thread/thread-mesh.js';

/**
 * An agent in its master's thread. It talks over message ports, as a thread does, so values are copied in the same way.
 * It has no watchdog: nothing can stop an item that holds the thread, or a timer that the program has set.
 */
export class InlineAgent implements LocalAgent {
  readonly gone: Promise<void>;
  /** False from the moment that it is killed. */
  isListening = true;
  private readonly scoreboard = new Scoreboard();
  private ports: MeshPorts = new Map();
  private end: () => void = () => {};

  constructor(openStore: AgentHost['openStore'], events: AgentEvents) {
    const { port1, port2 } = new MessageChannel();
    const linkClosed = once(port1, 'close');
    const agent = startAgent({
      transport: portTransport(port2),
      scoreboard: this.scoreboard,
      // The caller has imported the program, and the agent prints straight to the caller's streams.
      loadProgram: async () => {},
      printedBytes: () => 0,
      openStore,
      joinMesh: (plan, meshEvents) => joinPortMesh(this.ports, plan as ThreadPlan, meshEvents),
      explain() {},
    });
    queueMicrotask(() => events.linked(portTransport(port1)));

    const killed = new Promise<void>((resolve) => {
      this.end = resolve;
    });
    this.gone = Promise.race([killed, linkClosed]).then(async () => {
      this.isListening = false;
      const stopped = agent.stop().catch((error) => log.warn('An agent could not close its store:', error));
      for (const port of this.ports.values()) port.close();
      await Promise.all([stopped, linkClosed]);
      events.ended({ kind: 'killed' });
    });
  }

  takeBack(claim: Claim, answer: (taken: TakenBack) => void): void {
    answer(this.scoreboard.takeBack(claim));
  }

  givePorts(ports: MeshPorts): void {
    this.ports = ports;
  }

  kill(): void {
    this.isListening = false;
    this.end();
  }
}
