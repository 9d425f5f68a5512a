import { rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { startAwakeTimer, VisorError } from '@taskvisor/base';
import type { AgentEvents } from '@taskvisor/core';
import {
  type AgentExit,
  CHANNEL_FD,
  type Claim,
  explainExit,
  extendTail,
  parseAnswer,
  type TakenBack,
  THREAD_STACK_KB,
  type WatchdogQuestion,
  WatchedProcess,
} from '@taskvisor/process';
import { streamTransport } from '@taskvisor/wire';
import { type AgentPlan, cannotStart, type LocalAgent } from '../agent-kind.js';

// A dying agent's link closes a moment before its exit is known. Killing it sooner would hide the cause.
const EXIT_GRACE_MS = 1000;

/** An agent in a child process of the master. */
export class ProcessAgent implements LocalAgent {
  readonly gone: Promise<void>;
  private readonly process: WatchedProcess;
  private readonly questions = new Map<number, (taken: TakenBack) => void>();
  private lastQuestion = 0;
  private wasKilled = false;

  constructor(
    id: number,
    folder: string,
    { source, entry, runtimeDir, env, memoryMb, silenceMs, copy }: AgentPlan,
    events: AgentEvents,
  ) {
    const who = `Agent ${id} on node local`;
    let stderrTail = '';
    let end: (exit: AgentExit) => void;
    const ending = new Promise<AgentExit>((resolve) => {
      end = resolve;
    });
    const args = [join(runtimeDir, 'dist', 'child.cjs'), String(id), folder, entry];
    if (copy !== undefined) args.push(JSON.stringify(copy));
    this.process = new WatchedProcess(
      { args, cwd: copy?.cwd, env, memoryMb, stackKb: THREAD_STACK_KB, silenceMs, stdin: 'pipe', channel: 'pipe' },
      {
        printed: (stream, chunk) => {
          if (stream === 'stderr') stderrTail = extendTail(stderrTail, chunk);
          events.printed(stream, chunk, () => this.process.shown(chunk.length));
        },
        answered: (text) => this.onAnswer(text),
        ended: (report) => {
          const linkError = new VisorError('AGENT_DIED', `${who} broke its link to the master.`);
          const exit = explainExit(report, { who, memoryMb, stderrTail, wasKilled: this.wasKilled, linkError });
          // There is no network here, so a broken link means that the agent died.
          end(exit.kind === 'lost' ? { ...exit, kind: 'died' } : exit);
        },
        failed: (error) => end({ kind: 'refused', error: cannotStart(error) }),
      },
    );
    const unlinked = this.process.child.pid === undefined ? undefined : this.link(source, events, ending);
    this.gone = Promise.all([ending, unlinked]).then(([exit]) => {
      this.questions.clear();
      rmSync(join(folder, String(id)), { force: true });
      events.ended(exit);
    });
  }

  takeBack(claim: Claim, answer: (taken: TakenBack) => void): void {
    const question: WatchdogQuestion = { id: ++this.lastQuestion, claim };
    this.questions.set(question.id, answer);
    this.process.ask(JSON.stringify(question));
  }

  kill(): void {
    this.wasKilled = true;
    this.process.kill();
  }

  /** Resolves once the process has ended, and all that came on its link is delivered. */
  private async link(source: string, events: AgentEvents, ending: Promise<unknown>): Promise<void> {
    const { stdin, stdio } = this.process.child;
    // A failure means that the agent is gone, which its exit reports.
    stdin?.on('error', () => {}).end(source);
    const pipe = stdio[CHANNEL_FD] as Socket;
    const transport = streamTransport(pipe);
    queueMicrotask(() => events.linked(transport));
    // One turn later, the transport's own listeners have delivered all that it held.
    const closed = new Promise((resolve) => pipe.once('close', () => setImmediate(resolve)));
    await Promise.race([closed, ending]);
    const cancelTimer = startAwakeTimer(EXIT_GRACE_MS, () => {
      this.process.kill();
      pipe.destroy();
    });
    await Promise.all([closed, ending]);
    cancelTimer();
  }

  private onAnswer(text: string): void {
    const answer = parseAnswer(text);
    if (answer === undefined) return;
    const listener = this.questions.get(answer.id);
    this.questions.delete(answer.id);
    listener?.(answer.taken);
  }
}
