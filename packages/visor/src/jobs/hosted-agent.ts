import type { Socket } from 'node:net';
import type { ErrorCode } from '@taskvisor/base';
import type { VisorMessage } from '@taskvisor/control';
import { AgentProcess, type AgentProcessPlan } from './agent-process.js';

const MAX_UNANSWERED = 65_536;

type State =
  | { kind: 'waiting'; callers: Map<number, Socket> }
  | { kind: 'running' | 'stopping'; process: AgentProcess }
  | { kind: 'ended' };

/** One agent as its visor sees it, from the master's `start`, through the wait for the code, to its last message. */
export class HostedAgent {
  readonly ended: Promise<void>;
  /** The highest serial of a preamble from each dialler. */
  readonly serials = new Map<number | string, number>();
  private state: State = { kind: 'waiting', callers: new Map() };
  private unanswered = 0;
  private markEnded = () => {};

  constructor(
    private readonly id: number,
    private readonly node: string,
    plan: Promise<AgentProcessPlan>,
    private readonly tell: (message: VisorMessage) => void,
  ) {
    this.ended = new Promise((resolve) => {
      this.markEnded = resolve;
    });
    plan.then((ready) => this.spawn(ready)).catch((error: Error) => this.refuse(error));
  }

  /** One that is being killed makes room at once, so that its replacement is not refused. */
  get takesRoom(): boolean {
    return this.state.kind === 'waiting' || this.state.kind === 'running';
  }

  take(socket: Socket, from: number): void {
    if (this.state.kind === 'running') this.state.process.handOver(socket, from);
    else if (this.state.kind === 'waiting') {
      this.state.callers.get(from)?.destroy();
      this.state.callers.set(from, socket);
    } else socket.destroy();
  }

  ask(text: string): void {
    if (this.state.kind !== 'running') return;
    this.unanswered = Math.min(this.unanswered + 1, MAX_UNANSWERED);
    this.state.process.ask(text);
  }

  shown(bytes: number): void {
    if ('process' in this.state) this.state.process.shown(bytes);
  }

  kill(): void {
    if (this.state.kind === 'waiting') {
      this.end({ type: 'ended', agent: this.id, exit: { code: null, signal: null, killed: true, lastWords: '' } });
    } else if (this.state.kind === 'running') {
      this.state.process.kill();
      this.state = { kind: 'stopping', process: this.state.process };
    }
  }

  private spawn(plan: AgentProcessPlan): void {
    if (this.state.kind !== 'waiting') return;
    const agent = this.id;
    const { callers } = this.state;
    const process = new AgentProcess(plan, {
      printed: (stream, chunk) => this.tell({ type: 'printed', agent, stream, chunk }),
      answered: (text) => {
        // One answer for each question, so that a program that writes to the pipe cannot flood the link.
        if (this.unanswered === 0) return;
        this.unanswered--;
        this.tell({ type: 'answer', agent, text });
      },
      ended: (exit) => this.end({ type: 'ended', agent, exit }),
      failed: (error) => this.refuse(error),
    });
    this.state = { kind: 'running', process };
    for (const [from, socket] of callers) process.handOver(socket, from);
  }

  private refuse({ code, message }: NodeJS.ErrnoException): void {
    this.end({
      type: 'refused',
      agent: this.id,
      code: typeof code === 'string' ? (code as ErrorCode) : 'CANNOT_START',
      message: `Node ${this.node} could not start an agent. ${message}`,
    });
  }

  private end(message: VisorMessage): void {
    if (this.state.kind === 'ended') return;
    if (this.state.kind === 'waiting') for (const socket of this.state.callers.values()) socket.destroy();
    this.state = { kind: 'ended' };
    this.tell(message);
    this.markEnded();
  }
}
