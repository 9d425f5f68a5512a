import type { NodeInfo } from '@taskvisor/base';
import { Fifo, startAwakeTimer, VisorError } from '@taskvisor/base';
import type { AgentExit, Claim, TakenBack } from '@taskvisor/process';
import { decode, encode, Link, type LinkMessage, type Transport } from '@taskvisor/wire';
import { type Definition, keyOf } from '../definitions/registry.js';
import type { AgentHandle, Launcher } from '../protocol/launcher.js';
import {
  type Batch,
  batchHead,
  CHANNEL,
  type FromAgent,
  type Hello,
  type Line,
  readToMaster,
  type ToAgent,
  type ToMaster,
} from '../protocol/messages.js';
import type { CacheNews } from '../state/cache-news.js';
import { AgentOutput, type OutputCopy } from './agent-output.js';
import { deathWarning } from './death-warning.js';

// Output travels beside the link. If it lags more than this, messages stop waiting until it has caught up.
const OUTPUT_WAIT_MS = 5000;
const MAX_STARTS = 3;

export interface AgentListener {
  /** It has loaded the program. */
  ready(agent: RemoteAgent): void;
  message?(agent: RemoteAgent, head: FromAgent, body: Uint8Array): void;
  /** A message on another channel than `work`, which the listener must release. */
  carried?(agent: RemoteAgent, message: LinkMessage): void;
  /** Exactly once, and last. An agent that three times failed to load the program is `refused`. */
  ended(agent: RemoteAgent, exit: AgentExit): void;
}

/** Where an agent's output and warnings go. */
export interface AgentReporter {
  copyOutput: OutputCopy | undefined;
  /** Once for each key in the whole job. */
  warnOnce(key: string, text: string): void;
}

/** What an agent needs of its job. */
export interface AgentOwner extends AgentReporter {
  cacheNews: CacheNews;
  nextId(): number;
  /** The agent has ended. */
  forget(): void;
}

/** One agent as its master sees it, from launch to end. */
export class RemoteAgent {
  /** How many have been launched and have not ended, in all the jobs of this thread. */
  static living = 0;
  /** Each try to start has its own, so it is settled only once the agent is ready. */
  id = 0;
  readonly node: NodeInfo;
  isReplica = false;
  private handle!: AgentHandle;
  private output!: AgentOutput;
  /** Messages that wait for output that was printed before them. */
  private readonly held = new Fifo<LinkMessage>();
  private awaitedBytes = 0;
  private isOutputLate = false;
  private cancelOutputWait: (() => void) | undefined;
  private link: Link | undefined;
  private definitions: Set<string> | undefined;
  /** What the program threw while it loaded, in this try. */
  private loadError: Error | undefined;
  private readonly failedStarts: Error[] = [];
  /** How many batches it has not finished. Undefined until it gets its first. */
  private openBatches: number | undefined;
  private onFlushed: (() => void) | undefined;
  private wasKilled = false;
  private ended = false;

  constructor(
    private readonly launcher: Launcher,
    private readonly hello: Omit<Hello, 'id'>,
    private readonly listener: AgentListener,
    private readonly owner: AgentOwner,
  ) {
    this.node = hello.node;
    this.start();
  }

  /** Whether it runs loops, and has finished all that it was given. */
  get isIdle(): boolean {
    return this.openBatches === 0;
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

  postBatch(batch: Batch, body: Uint8Array, give: boolean): void {
    this.openBatches = (this.openBatches ?? 0) + 1;
    this.post(batchHead(batch), body, give);
  }

  /** Makes it a replica of a service. */
  postServiceRole(order: Uint8Array): void {
    this.isReplica = true;
    this.post(['role', 'service'], order);
  }

  takeBack(claim: Claim, answer: (taken: TakenBack) => void): void {
    this.handle.takeBack(claim, answer);
  }

  kill(): void {
    this.wasKilled = true;
    this.handle.kill();
  }

  /**
   * Resolves when it has ended, or when its event loop has had another turn, in which a pending error would have ended
   * it.
   */
  flushErrors(): Promise<void> {
    this.post(['settle']);
    return new Promise((resolve) => {
      this.onFlushed = resolve;
    });
  }

  private start(): void {
    this.id = this.owner.nextId();
    this.output = new AgentOutput(this.node.name, this.id, this.owner.copyOutput);
    this.awaitedBytes = 0;
    this.link = undefined;
    this.loadError = undefined;
    this.ended = false;
    RemoteAgent.living++;
    this.handle = this.launcher.launch(this.id, this.node.name, {
      linked: (transport) => this.onLinked(transport, { ...this.hello, id: this.id }),
      printed: (stream, chunk, done) => {
        this.output.add(stream, chunk, done);
        if (this.output.receivedBytes >= this.awaitedBytes) this.isOutputLate = false;
        this.deliverHeld();
      },
      ended: (exit) => this.onEnded(exit),
    });
  }

  private onLinked(transport: Transport, hello: Hello): void {
    this.link = new Link(transport, {
      message: (message) => {
        if (this.ended || this.id !== hello.id) return;
        this.held.push(message);
        this.owner.cacheNews.heard++;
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
      const message = this.held.shift() as LinkMessage;
      if (message.channel === CHANNEL.work) {
        this.link?.release(message);
        this.deliver(readToMaster(message.head as ToMaster), message.body);
      } else {
        this.listener.carried?.(this, message);
      }
    }
  }

  private deliver(head: FromAgent, body: Uint8Array): void {
    if (head.kind === 'report') {
      if (head.final) this.openBatches = (this.openBatches as number) - 1;
      this.listener.message?.(this, head, body);
    } else if (head.kind === 'printed') {
      this.awaitedBytes = head.bytes;
    } else if (head.kind === 'ready') {
      this.definitions = new Set(decode(body) as string[]);
      const [failure] = this.failedStarts;
      if (failure) this.owner.warnOnce('start', `An agent started only at a later try. ${failure.message}`);
      this.listener.ready(this);
    } else if (head.kind === 'broken') {
      const cause = decode(body) as Error;
      const message = `The program failed to load in an agent on node ${this.node.name}: ${cause.message}`;
      this.loadError = new VisorError('PROGRAM_FAILED', message, { cause });
      this.handle.kill();
    } else if (head.kind === 'warning') {
      this.owner.warnOnce(head.key, head.text);
    } else if (head.kind === 'settled') {
      this.onFlushed?.();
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
    const failure = this.loadError ?? (!this.isReady && exit.kind === 'died' ? exit.error : undefined);
    if (failure && !this.wasKilled && this.failedStarts.push(failure) < MAX_STARTS) {
      this.start();
      return;
    }
    const warning = failure ? undefined : deathWarning(exit, this.isIdle);
    if (warning) this.owner.warnOnce(...warning);
    this.owner.forget();
    this.onFlushed?.();
    this.listener.ended(this, failure ? { kind: 'refused', error: failure } : exit);
  }
}
