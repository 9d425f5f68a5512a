import { decode, type Message, VisorError } from '@taskvisor/wire';
import { unknownDefinition } from '../../definitions/registry.js';
import type { AgentExit } from '../../launcher.js';
import type { Job } from '../../master/job.js';
import type { AgentListener, RemoteAgent } from '../../master/remote-agent.js';
import type { NodeInfo } from '../../nodes.js';
import { type Catalogue, decodeError, type ToCaller } from '../calls/call-protocol.js';
import { Caller } from '../calls/caller.js';
import type { Service } from '../service.js';

export interface ReplicaEvents {
  serving(caller: Caller): void;
  /** Exactly once, and last. `servedMs` is undefined if it never served. */
  ended(error: Error, servedMs: number | undefined): void;
}

type State =
  { kind: 'starting' } | { kind: 'broken'; error: Error } | { kind: 'serving'; caller: Caller; sinceMs: number };

/** One life of one instance of a service, as the master sees it. */
export class Replica implements AgentListener {
  readonly node: NodeInfo;
  private readonly service: Service;
  private readonly order: Uint8Array;
  private readonly events: ReplicaEvents;
  private readonly agent: RemoteAgent;
  private readonly gone: Promise<void>;
  private markGone!: () => void;
  private state: State = { kind: 'starting' };

  constructor(job: Job, node: NodeInfo, service: Service, order: Uint8Array, events: ReplicaEvents) {
    this.node = node;
    this.service = service;
    this.order = order;
    this.events = events;
    this.gone = new Promise((resolve) => {
      this.markGone = resolve;
    });
    this.agent = job.launch(node, this);
  }

  get caller(): Caller | undefined {
    return this.state.kind === 'serving' ? this.state.caller : undefined;
  }

  kill(): Promise<void> {
    this.agent.kill();
    return this.gone;
  }

  ready(agent: RemoteAgent): void {
    if (agent.knows(this.service)) agent.post(['role', 'service'], this.order);
    else this.giveUp(unknownDefinition(this.service));
  }

  carried(agent: RemoteAgent, message: Message): void {
    if (this.state.kind === 'serving') {
      this.state.caller.receive(message);
      return;
    }
    agent.line.release(message);
    if ((message.head as ToCaller)[0] === 'broken') {
      this.giveUp(decodeError(message.body));
      return;
    }
    const caller = new Caller(agent.line, decode(message.body) as Catalogue);
    this.state = { kind: 'serving', caller, sinceMs: performance.now() };
    this.events.serving(caller);
  }

  ended(_agent: RemoteAgent, exit: AgentExit): void {
    const { state } = this;
    const error = state.kind === 'broken' ? state.error : this.explain(exit);
    this.events.ended(error, state.kind === 'serving' ? performance.now() - state.sinceMs : undefined);
    if (state.kind === 'serving') state.caller.lose(error);
    this.markGone();
  }

  private giveUp(error: Error): void {
    this.state = { kind: 'broken', error };
    this.agent.kill();
  }

  private explain(exit: AgentExit): Error {
    if ('error' in exit) return exit.error;
    return new VisorError('SERVICE_STOPPED', `The replica on node ${this.node.name} was ended.`);
  }
}
