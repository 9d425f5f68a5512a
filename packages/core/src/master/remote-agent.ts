import { Fifo } from '@taskvisor/scheduler';
import { decode, encode, Link, type Message, startAwakeTimer, type Transport, VisorError } from '@taskvisor/wire';
import type { Claim, TakenBack } from '../agent/place.js';
import { type Definition, keyOf } from '../definitions/registry.js';
import type { AgentExit, AgentHandle, Launcher } from '../launcher.js';
import type { NodeInfo } from '../nodes.js';
import { CHANNEL, type Hello, type Line, type ToAgent, type ToMaster } from '../protocol.js';
import { cacheNews } from '../state/cache-news.js';
import { AgentOutput, type OutputCopy } from './agent-output.js';

// Output travels beside the link. If it lags more than this, messages stop waiting until it has caught up.
const OUTPUT_WAIT_MS = 5000;

export interface AgentListener {
  /** It has loaded the program. */
  ready(agent: RemoteAgent): void;
  message?(agent: RemoteAgent, head: ToMaster, body: Uint8Array): void;
  /** A message on another channel than `work`, which the listener must release. */
  carried?(agent: RemoteAgent, message: Message): void;
  /** Exactly once, and last. A program that failed to load makes it `refused`. */
  ended(agent: RemoteAgent, exit: AgentExit): void;
}

/** Where an agent's words to the user go. */
export interface AgentAudience {
  copyOutput: OutputCopy | undefined;
  /** Once for each key in the whole job. */
  warnOnce(key: string, text: string): void;
}

/** One agent as its master sees it, from launch to end. */
export class RemoteAgent {
  /** How many have been launched and have not ended, in all the jobs of this thread. */
  static living = 0;
  readonly id: number;
  readonly node: NodeInfo;
  private readonly listener: AgentListener;
  private readonly handle: AgentHandle;
  private readonly output: AgentOutput;
  /** Messages that wait for output that was printed before them. */
  private readonly held = new Fifo<Message>();
  private awaitedBytes = 0;
  private isOutputLate = false;
  private cancelOutputWait: (() => void) | undefined;
  private link: Link | undefined;
  private definitions: Set<string> | undefined;
  /** Why the master ended it, if that was for a fault. */
  private verdict: AgentExit | undefined;
  private ended = false;

  constructor(launcher: Launcher, hello: Hello, listener: AgentListener, audience: AgentAudience) {
    this.id = hello.id;
    this.node = hello.node;
    this.listener = listener;
    this.output = new AgentOutput(hello.node.name, hello.id, audience.copyOutput);
    this.handle = launcher.launch(hello.id, hello.node.name, {
      linked: (transport) => this.onLinked(transport, hello),
      printed: (stream, chunk, done) => {
        this.output.add(stream, chunk, done);
        if (this.output.receivedBytes >= this.awaitedBytes) this.isOutputLate = false;
        this.deliverHeld();
      },
      ended: (exit) => this.onEnded(exit),
    });
    RemoteAgent.living++;
  }

  get isReady(): boolean {
    return this.definitions !== undefined;
  }

  /** For the channels other than `work`, once it is ready. */
  get line(): Line {
    return this.link as Link;
  }

  knows(definition: Definition): boolean {
    return this.definitions?.has(keyOf(definition)) ?? false;
  }

  post(head: ToAgent, body?: Uint8Array, give?: boolean): void {
    this.link?.post(CHANNEL.work, head, body, give);
  }

  takeBack(claim: Claim, answer: (taken: TakenBack) => void): void {
    this.handle.takeBack(claim, answer);
  }

  kill(): void {
    this.handle.kill();
  }

  private onLinked(transport: Transport, hello: Hello): void {
    this.link = new Link(transport, {
      message: (message) => {
        if (this.ended) return;
        this.held.push(message);
        cacheNews.heard++;
        this.deliverHeld();
      },
      // The launcher sees that too, and knows why.
      closed: () => {},
    });
    this.post(['hello'], encode(hello));
  }

  private deliverHeld(): void {
    while (this.held.length > 0) {
      if (this.output.receivedBytes < this.awaitedBytes && !this.isOutputLate && !this.ended) {
        this.cancelOutputWait ??= startAwakeTimer(OUTPUT_WAIT_MS, () => {
          this.isOutputLate = true;
          this.deliverHeld();
        });
        return;
      }
      this.cancelOutputWait?.();
      this.cancelOutputWait = undefined;
      const message = this.held.shift() as Message;
      if (message.channel === CHANNEL.work) {
        this.link?.release(message);
        this.deliver(message.head as ToMaster, message.body);
      } else {
        this.listener.carried?.(this, message);
      }
    }
  }

  private deliver(head: ToMaster, body: Uint8Array): void {
    if (head[0] === 'printed') {
      this.awaitedBytes = head[1];
    } else if (head[0] === 'ready') {
      this.definitions = new Set(decode(body) as string[]);
      this.listener.ready(this);
    } else if (head[0] === 'broken') {
      const cause = decode(body) as Error;
      const message = `The program failed to load in an agent on node ${this.node.name}: ${cause.message}`;
      this.verdict = { kind: 'refused', error: new VisorError('PROGRAM_FAILED', message, { cause }) };
      this.kill();
    } else {
      this.listener.message?.(this, head, body);
    }
  }

  private onEnded(exit: AgentExit): void {
    this.ended = true;
    RemoteAgent.living--;
    this.output.end();
    this.deliverHeld();
    this.link?.abort();
    this.listener.ended(this, this.verdict ?? exit);
  }
}
