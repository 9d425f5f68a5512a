import type { Duplex } from 'node:stream';
import { startAwakeTimer, VisorError } from '@taskvisor/base';
import type { MasterMessage, VisorMessage } from '@taskvisor/control';
import type { AgentEvents, AgentHandle } from '@taskvisor/core';
import {
  type AgentExit,
  type Claim,
  explainExit,
  extendTail,
  type ProcessExit,
  parseAnswer,
  type TakenBack,
  type WatchdogQuestion,
} from '@taskvisor/process';
import { DialledLink } from '../links/dialled-link.js';

// A dying agent's socket closes a moment before its visor knows why. Killing it sooner would hide the cause.
const EXIT_GRACE_MS = 1000;

/** What an agent needs from the node that it is on. */
export interface AgentNode {
  name: string;
  silenceMs: number;
  memoryMb: number | undefined;
  tell(message: MasterMessage): void;
  dial(agent: number, signal: AbortSignal): Promise<Duplex>;
  forget(): void;
}

type State =
  { kind: 'running' } | { kind: 'unlinked'; error: Error } | { kind: 'exited'; exit: AgentExit } | { kind: 'ended' };

/** The master's side of one agent process. It puts what comes from the visor and from the agent in order. */
export class NodeAgent implements AgentHandle {
  private state: State = { kind: 'running' };
  private wasKilled = false;
  private dialled: DialledLink | undefined;
  private stderrTail = '';
  private lastQuestion = 0;
  private cancelTimer: (() => void) | undefined;
  private readonly dialling = new AbortController();
  private readonly questions = new Map<number, (taken: TakenBack) => void>();

  constructor(
    private readonly id: number,
    private readonly node: AgentNode,
    private readonly events: AgentEvents,
  ) {}

  takeBack(claim: Claim, answer: (taken: TakenBack) => void): void {
    if (this.state.kind !== 'running') return;
    const question: WatchdogQuestion = { id: ++this.lastQuestion, claim };
    this.questions.set(question.id, answer);
    this.node.tell({ type: 'ask', agent: this.id, text: JSON.stringify(question) });
  }

  kill(): void {
    if (this.wasKilled || this.state.kind === 'exited' || this.state.kind === 'ended') return;
    this.wasKilled = true;
    this.node.tell({ type: 'kill', agent: this.id });
  }

  renew(): void {
    this.dialled?.renew();
  }

  onMessage(message: VisorMessage): void {
    switch (message.type) {
      case 'starting':
        this.node.dial(this.id, this.dialling.signal).then(
          (pipe) => this.link(pipe),
          (error: Error) => this.unlink(error),
        );
        break;
      case 'printed': {
        const { stream, chunk } = message;
        if (stream === 'stderr') this.stderrTail = extendTail(this.stderrTail, chunk);
        this.events.printed(stream, chunk, () =>
          this.node.tell({ type: 'shown', agent: this.id, bytes: chunk.length }),
        );
        break;
      }
      case 'answer': {
        const answer = parseAnswer(message.text);
        if (answer === undefined) break;
        const listener = this.questions.get(answer.id);
        this.questions.delete(answer.id);
        listener?.(answer.taken);
        break;
      }
      case 'ended':
        this.exited(message.exit);
        break;
      case 'refused':
        this.end({ kind: 'refused', error: new VisorError(message.code, message.message) });
        break;
    }
  }

  /** Ends it now. `exit` stands in if the visor has not said how it ended. */
  end(exit: AgentExit): void {
    const { state } = this;
    if (state.kind === 'ended') return;
    this.state = { kind: 'ended' };
    this.cancelTimer?.();
    this.dialling.abort();
    this.dialled?.transport.close();
    this.questions.clear();
    this.node.forget();
    this.events.ended(state.kind === 'exited' ? state.exit : this.wasKilled ? { kind: 'killed' } : exit);
  }

  private link(pipe: Duplex): void {
    if (this.state.kind !== 'running') {
      pipe.destroy();
      return;
    }
    this.dialled = new DialledLink(pipe, {
      dial: (signal) => this.node.dial(this.id, signal),
      stallMs: this.node.silenceMs,
      isWanted: () => this.state.kind === 'running' && !this.wasKilled,
      closed: (error) => this.unlink(error),
    });
    this.events.linked(this.dialled.transport);
  }

  private unlink(cause?: Error): void {
    this.dialled = undefined;
    if (this.state.kind === 'exited') this.end(this.state.exit);
    if (this.state.kind !== 'running') return;
    this.state = { kind: 'unlinked', error: this.linkLost(cause) };
    this.cancelTimer = startAwakeTimer(EXIT_GRACE_MS, () => this.node.tell({ type: 'kill', agent: this.id }));
  }

  private exited(report: ProcessExit): void {
    const { name, memoryMb, silenceMs } = this.node;
    const exit = explainExit(report, {
      who: `Agent ${this.id} on ${name}`,
      memoryMb,
      stderrTail: this.stderrTail,
      wasKilled: this.wasKilled,
      linkError: this.state.kind === 'unlinked' ? this.state.error : this.linkLost(),
    });
    this.cancelTimer?.();
    this.state = { kind: 'exited', exit };
    // What it sent before its end may still be on the way.
    if (!this.dialled?.transport.isConnected) this.end(exit);
    else this.cancelTimer = startAwakeTimer(silenceMs, () => this.end(exit));
  }

  private linkLost(cause?: Error): VisorError {
    const message = `The link to agent ${this.id} on ${this.node.name} is broken.${cause ? ` ${cause.message}` : ''}`;
    return new VisorError('LINK_LOST', message, { cause });
  }
}
