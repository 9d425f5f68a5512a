import { VisorError } from '@taskvisor/base';
import { type CallOutcome, StreamReceiver } from './stream-receiver.js';

export interface CallOwner {
  readonly service: string;
  readonly timeoutMs: number | undefined;
  /** The host said that it did not run it. */
  declined(call: Call): void;
  /** Its link is gone, and it may have run. */
  lost(call: Call, cause: Error): void;
  /** It no longer holds so many bytes of arguments. */
  freed(bytes: number): void;
  ended(call: Call): void;
  /** Why calls are not being sent, as the end of a sentence. */
  whyWaiting(): WaitReason;
}

export interface WaitReason {
  why: string;
  cause?: Error | undefined;
}

/** Takes the method's value, or its stream. */
export interface Answer {
  resolve(value: unknown): void;
  reject(error: Error): void;
}

/** What a call needs of the caller that has sent it. */
interface Carrier {
  credit(id: number, values: number, bytes: number): void;
  abandon(id: number, argumentBytes: number): void;
  timedOut(timeoutMs: number): void;
}

type State = { kind: 'waiting' } | { kind: 'sent'; caller: Carrier; id: number } | { kind: 'ended' };

const NO_ARGUMENTS = new Uint8Array();
const LEFT: CallOutcome = { ok: true, value: undefined };

// JavaScript does not close an iterator that is dropped, so only the garbage collector can tell.
const droppedStreams = new FinalizationRegistry<Call>((call) => call.end(LEFT));

/** One call at the caller, from the moment it is made to its one outcome, over however many attempts. */
export class Call {
  readonly owner: CallOwner;
  readonly method: string;
  /** The arguments, for as long as the call may be sent again. */
  body: Uint8Array;
  losses = 0;
  hasYielded = false;
  private state: State = { kind: 'waiting' };
  /** Until it is given. After that it would keep a stream from being collected. */
  private answer: Answer | undefined;
  private stream: WeakRef<StreamReceiver> | undefined;
  /** The stream while a reader waits, who may have kept only the promise of its next value. */
  private awaitedStream: StreamReceiver | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(owner: CallOwner, method: string, body: Uint8Array, answer: Answer) {
    this.owner = owner;
    this.method = method;
    this.body = body;
    this.answer = answer;
    this.watch(true);
  }

  get name(): string {
    return `${this.owner.service}.${this.method}()`;
  }

  get hasEnded(): boolean {
    return this.state.kind === 'ended';
  }

  sent(caller: Carrier, id: number): void {
    this.state = { kind: 'sent', caller, id };
  }

  takenBack(): void {
    this.state = { kind: 'waiting' };
  }

  opened(): void {
    if (this.stream) return;
    this.watch(false);
    const stream: StreamReceiver = new StreamReceiver({
      waiting: (isWaiting) => {
        this.awaitedStream = isWaiting ? stream : undefined;
        this.watch(isWaiting);
      },
      consumed: (values, bytes) => {
        if (this.state.kind === 'sent') this.state.caller.credit(this.state.id, values, bytes);
      },
      left: () => this.end(LEFT),
    });
    this.stream = new WeakRef(stream);
    droppedStreams.register(stream, this);
    this.settle({ ok: true, value: stream });
  }

  yielded(body: Uint8Array): void {
    this.hasYielded = true;
    this.freeArguments();
    this.receiver?.add(body);
  }

  fail(error: Error): void {
    this.end({ ok: false, error });
  }

  end(ending: CallOutcome): void {
    const { state } = this;
    if (state.kind === 'ended') return;
    this.state = { kind: 'ended' };
    this.watch(false);
    if (state.kind === 'sent') state.caller.abandon(state.id, this.body.length);
    this.freeArguments();
    this.receiver?.end(ending);
    this.awaitedStream = undefined;
    this.settle(ending);
    this.owner.ended(this);
  }

  private get receiver(): StreamReceiver | undefined {
    return this.awaitedStream ?? this.stream?.deref();
  }

  private settle(ending: CallOutcome): void {
    if (ending.ok) this.answer?.resolve(ending.value);
    else this.answer?.reject(ending.error);
    this.answer = undefined;
  }

  private freeArguments(): void {
    this.owner.freed(this.body.length);
    this.body = NO_ARGUMENTS;
  }

  private watch(isWaiting: boolean): void {
    const { timeoutMs } = this.owner;
    if (timeoutMs === undefined) return;
    if (isWaiting) {
      this.timer ??= setTimeout(() => this.timeOut(timeoutMs), timeoutMs);
    } else {
      clearTimeout(this.timer);
      this.timer = undefined;
    }
  }

  private timeOut(timeoutMs: number): void {
    const { state } = this;
    const late = `${this.name} gave no answer within its timeout of ${timeoutMs} ms.`;
    if (state.kind === 'sent') {
      this.fail(new VisorError('TIMEOUT', `${late} It may still be running.`));
      state.caller.timedOut(timeoutMs);
      return;
    }
    const { why, cause } = this.owner.whyWaiting();
    const fate = this.losses > 0 ? 'It was cut off, and not sent again' : 'It was not sent';
    this.fail(new VisorError('TIMEOUT', `${late} ${fate}, because ${why}`, cause && { cause }));
  }
}
