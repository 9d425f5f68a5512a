import { VisorError } from '@taskvisor/wire';
import type { Caller } from './caller.js';
import { type Ending, StreamReceiver } from './stream-receiver.js';

export interface CallOwner {
  readonly service: string;
  readonly timeoutMs: number | undefined;
  /** The host said that it did not run it. */
  declined(call: Call): void;
  /** Its link is gone, and it may have run. */
  lost(call: Call, cause: Error): void;
  ended(call: Call): void;
}

type State = { kind: 'waiting' } | { kind: 'sent'; caller: Caller; id: number } | { kind: 'ended' };

/** One call at the caller, from the moment it is made to its one outcome, over however many attempts. */
export class Call {
  readonly owner: CallOwner;
  readonly method: string;
  readonly body: Uint8Array;
  /** The method's value, or its stream. */
  readonly answer: Promise<unknown>;
  losses = 0;
  hasYielded = false;
  private state: State = { kind: 'waiting' };
  private resolve!: (value: unknown) => void;
  private reject!: (error: Error) => void;
  private stream: StreamReceiver | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(owner: CallOwner, method: string, body: Uint8Array) {
    this.owner = owner;
    this.method = method;
    this.body = body;
    this.answer = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
    this.watch(true);
  }

  get name(): string {
    return `${this.owner.service}.${this.method}()`;
  }

  get hasEnded(): boolean {
    return this.state.kind === 'ended';
  }

  sent(caller: Caller, id: number): void {
    this.state = { kind: 'sent', caller, id };
  }

  takenBack(): void {
    this.state = { kind: 'waiting' };
  }

  opened(): void {
    if (this.stream) return;
    this.watch(false);
    this.stream = new StreamReceiver({
      waiting: (isWaiting) => this.watch(isWaiting),
      consumed: (values, bytes) => {
        if (this.state.kind === 'sent') this.state.caller.credit(this.state.id, values, bytes);
      },
      left: () => this.end({ ok: true, value: undefined }),
    });
    this.resolve(this.stream);
  }

  yielded(body: Uint8Array): void {
    this.hasYielded = true;
    this.stream?.add(body);
  }

  fail(error: Error): void {
    this.end({ ok: false, error });
  }

  end(ending: Ending): void {
    const { state } = this;
    if (state.kind === 'ended') return;
    this.state = { kind: 'ended' };
    this.watch(false);
    if (state.kind === 'sent') state.caller.abandon(state.id, this.stream !== undefined);
    if (this.stream) this.stream.end(ending);
    else if (ending.ok) this.resolve(ending.value);
    else this.reject(ending.error);
    this.owner.ended(this);
  }

  private watch(isWaiting: boolean): void {
    const { timeoutMs } = this.owner;
    if (timeoutMs === undefined) return;
    if (isWaiting) {
      this.timer ??= setTimeout(() => {
        const message = `${this.name} gave no answer within its timeout of ${timeoutMs} ms. It may still be running.`;
        this.fail(new VisorError('TIMEOUT', message));
      }, timeoutMs);
    } else {
      clearTimeout(this.timer);
      this.timer = undefined;
    }
  }
}
