import type { NodeInfo } from '@taskvisor/base';
import { startAwakeTimer, VisorError } from '@taskvisor/base';
import type { AgentExit } from '@taskvisor/process';
import type { LinkMessage } from '@taskvisor/wire';
import { unknownDefinition } from '../definitions/registry.js';
import type { Service } from '../definitions/service.js';
import type { Job } from '../job/job.js';
import type { AgentListener, RemoteAgent } from '../job/remote-agent.js';
import { decodeError, readToCaller } from '../rpc/calls/call-protocol.js';
import { Caller } from '../rpc/calls/caller.js';

export interface ReplicaEvents {
  serving(caller: Caller): void;
  /** Exactly once, and last. `servedMs` is undefined if it never served. */
  ended(error: Error, servedMs: number | undefined): void;
}

type State =
  | { kind: 'starting' }
  | { kind: 'broken'; error: Error }
  /** `verdict` is why the master is ending it. */
  | { kind: 'serving'; caller: Caller; sinceMs: number; verdict?: Error };

/** One life of one instance of a service, as the master sees it. */
export class Replica implements AgentListener {
  readonly node: NodeInfo;
  private readonly service: Service;
  private readonly order: Uint8Array;
  private readonly events: ReplicaEvents;
  private readonly agent: RemoteAgent;
  private readonly gone: Promise<void>;
  private readonly launchedMs = performance.now();
  private readonly silenceMs: number;
  private cancelStartLimit: (() => void) | undefined;
  private markGone!: () => void;
  private state: State = { kind: 'starting' };

  constructor(job: Job, node: NodeInfo, service: Service, order: Uint8Array, events: ReplicaEvents) {
    this.node = node;
    this.service = service;
    this.order = order;
    this.events = events;
    this.silenceMs = silenceOf(job);
    this.gone = new Promise((resolve) => {
      this.markGone = resolve;
    });
    this.agent = job.launch(node, this);
  }

  get caller(): Caller | undefined {
    return this.state.kind === 'serving' ? this.state.caller : undefined;
  }

  get ageMs(): number {
    return performance.now() - this.launchedMs;
  }

  /** Ends it unless it serves within this time. */
  limitStart(limitMs: number): void {
    this.cancelStartLimit = startAwakeTimer(limitMs, () => {
      const message =
        `The replica on node ${this.node.name} did not start within ${seconds(limitMs)}. ` +
        'Its constructor, or the top level of the program, may be blocked.';
      this.giveUp(new VisorError('TIMEOUT', message));
    });
  }

  kill(): Promise<void> {
    this.agent.kill();
    return this.gone;
  }

  ready(agent: RemoteAgent): void {
    if (agent.knows(this.service)) agent.postServiceRole(this.order);
    else this.giveUp(unknownDefinition(this.service));
  }

  carried(agent: RemoteAgent, message: LinkMessage): void {
    if (this.state.kind === 'serving') {
      this.state.caller.receive(message);
      return;
    }
    agent.line.release(message);
    if (this.state.kind === 'broken') return;
    this.cancelStartLimit?.();
    const head = readToCaller(message);
    if (head.kind === 'broken') {
      this.giveUp(decodeError(message.body));
      return;
    }
    const caller = new Caller(agent.line, head, message.body, {
      silenceMs: this.silenceMs,
      stuck: (ms) => this.endStuck(ms),
    });
    this.state = { kind: 'serving', caller, sinceMs: performance.now() };
    this.events.serving(caller);
  }

  ended(_agent: RemoteAgent, exit: AgentExit): void {
    const { state } = this;
    this.cancelStartLimit?.();
    const error = state.kind === 'broken' ? state.error : this.explain(exit);
    this.events.ended(error, state.kind === 'serving' ? performance.now() - state.sinceMs : undefined);
    if (state.kind === 'serving') state.caller.lose(error);
    this.markGone();
  }

  private giveUp(error: Error): void {
    this.state = { kind: 'broken', error };
    this.agent.kill();
  }

  private endStuck(silentMs: number): void {
    if (this.state.kind !== 'serving') return;
    this.state.verdict = new VisorError(
      'REPLICA_STUCK',
      `After a call had timed out, the replica answered nothing for ${seconds(silentMs)}: its thread was blocked. ` +
        'If a method needs so long without an "await", raise the option "timeout".',
    );
    this.agent.kill();
  }

  private explain(exit: AgentExit): Error {
    if (this.state.kind === 'serving' && this.state.verdict) return this.state.verdict;
    if ('error' in exit) return exit.error;
    return new VisorError('SERVICE_STOPPED', `The replica on node ${this.node.name} was ended.`);
  }
}

/** How long a node may be silent. A replica gets no less, so that a short partition does not cost it its state. */
export function silenceOf(job: Job): number {
  return job.settings.nodeWaitMs / 2;
}

function seconds(ms: number): string {
  return `${Number((ms / 1000).toFixed(1))} s`;
}
