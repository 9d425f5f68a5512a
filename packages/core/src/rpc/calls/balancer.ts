import { Fifo, VisorError } from '@taskvisor/base';
import { LIMITS } from '@taskvisor/wire';
import type { CallOptions } from '../call-options.js';
import { Call, type CallOwner, type WaitReason } from './call.js';
import { CALL_LIMITS } from './call-protocol.js';
import type { Caller } from './caller.js';

// So that a call which kills whoever runs it comes to an end.
const MAX_LOSSES = 3;
// What a call counts for beyond its arguments, so that tiny ones are bounded too.
const CALL_OVERHEAD_BYTES = 128;

/** The replicas or addresses of one service. */
export interface Routes {
  /** Those that take calls now. */
  open(): Caller[];
  /** Asked when there is none. Resolves when there is one, and rejects, in bounded time, if none comes. */
  restore(): Promise<unknown>;
  /** Why none is open. */
  whyNone(): WaitReason;
}

type State =
  | { kind: 'open' }
  | { kind: 'draining'; error: () => Error; timer: NodeJS.Timeout; drained(): void }
  | { kind: 'closed'; error: () => Error };

/** The calls of one proxy. They leave in the order made, each for the route with the fewest in flight. */
export class Balancer implements CallOwner {
  readonly service: string;
  readonly timeoutMs: number | undefined;
  private readonly routes: Routes;
  private readonly idempotent: Set<string>;
  private readonly calls = new Set<Call>();
  private readonly waiting = new Fifo<Call>();
  /** Calls that came back. They are older than all that wait. */
  private readonly returned = new Fifo<Call>();
  private heldBytes = 0;
  private turn = 0;
  private isRestoring = false;
  private state: State = { kind: 'open' };

  constructor(service: string, routes: Routes, options: CallOptions) {
    this.service = service;
    this.routes = routes;
    this.timeoutMs = options.timeout;
    this.idempotent = new Set(options.idempotent);
  }

  call(method: string, body: Uint8Array): Promise<unknown> {
    if (this.state.kind !== 'open') throw this.state.error();
    if (this.heldBytes >= LIMITS.unfinishedSendBytes) {
      throw new VisorError(
        'TOO_MANY_CALLS',
        `${this.calls.size} unanswered calls to "${this.service}" hold ${LIMITS.unfinishedSendBytes / 2 ** 20} MiB, ` +
          'which is the limit. Await some before you make more.',
      );
    }
    return new Promise((resolve, reject) => {
      const call = new Call(this, method, body, { resolve, reject });
      this.calls.add(call);
      this.heldBytes += CALL_OVERHEAD_BYTES + body.length;
      this.waiting.push(call);
      this.dispatch();
    });
  }

  readonly dispatch = (): void => {
    for (let queue = this.nextQueue(); queue; queue = this.nextQueue()) {
      const callers = this.routes.open();
      if (callers.length === 0) {
        this.restore();
        return;
      }
      const caller = this.leastLoaded(callers);
      if (caller === undefined) {
        for (const busy of callers) busy.awaitingRoom.add(this.dispatch);
        return;
      }
      const call = queue.shift() as Call;
      try {
        caller.send(call);
      } catch (error) {
        call.fail(error as Error);
      }
    }
  };

  declined(call: Call): void {
    this.returned.push(call);
    this.dispatch();
  }

  lost(call: Call, cause: Error): void {
    const obstacle = this.whyNotAgain(call);
    if (obstacle === undefined) this.declined(call);
    else call.fail(new VisorError('CALL_LOST', `${call.name} ${obstacle} ${cause.message}`, { cause }));
  }

  freed(bytes: number): void {
    this.heldBytes -= bytes;
  }

  ended(call: Call): void {
    this.calls.delete(call);
    this.heldBytes -= CALL_OVERHEAD_BYTES;
    if (this.state.kind === 'draining' && this.calls.size === 0) this.close(this.state.error);
  }

  whyWaiting(): WaitReason {
    const callers = this.routes.open();
    if (callers.length === 0) return this.routes.whyNone();
    if (callers.some((caller) => caller.isStalled)) {
      return { why: 'the service has not caught up since an earlier call timed out. It may be blocked or overloaded.' };
    }
    return { why: `${CALL_LIMITS.inFlight} earlier calls are in flight, which is the limit.` };
  }

  /** Refuses new calls, and gives those under way a bounded time. */
  drain(error: () => Error): Promise<void> {
    return new Promise((drained) => {
      if (this.state.kind !== 'open') return drained();
      const timer = setTimeout(() => this.close(error), CALL_LIMITS.drainMs);
      this.state = { kind: 'draining', error, timer, drained };
      if (this.calls.size === 0) this.close(error);
    });
  }

  /** Rejects all that is under way, and all that comes later. */
  close(error: () => Error): void {
    const { state } = this;
    if (state.kind === 'closed') return;
    this.state = { kind: 'closed', error };
    if (this.calls.size > 0) {
      const reason = error();
      for (const call of this.calls) call.fail(reason);
    }
    this.nextQueue();
    if (state.kind !== 'draining') return;
    clearTimeout(state.timer);
    state.drained();
  }

  private whyNotAgain(call: Call): string | undefined {
    if (call.hasYielded) return 'was cut off after it had yielded, so it is not repeated.';
    if (!this.idempotent.has(call.method)) {
      return 'was cut off and may have run. If it is safe to repeat, list it in the option "idempotent".';
    }
    return ++call.losses < MAX_LOSSES ? undefined : `was cut off ${MAX_LOSSES} times, and may be the cause.`;
  }

  /** Drops calls that ended while they waited. */
  private nextQueue(): Fifo<Call> | undefined {
    while (this.returned.first()?.hasEnded) this.returned.shift();
    while (this.waiting.first()?.hasEnded) this.waiting.shift();
    if (this.returned.length > 0) return this.returned;
    return this.waiting.length > 0 ? this.waiting : undefined;
  }

  /** Of those that have room. Equals take turns. */
  private leastLoaded(callers: Caller[]): Caller | undefined {
    let best: Caller | undefined;
    const first = this.turn++;
    for (let offset = 0; offset < callers.length; offset++) {
      const caller = callers[(first + offset) % callers.length] as Caller;
      if (caller.hasRoom && (best === undefined || caller.load < best.load)) best = caller;
    }
    return best;
  }

  private restore(): void {
    if (this.isRestoring) return;
    this.isRestoring = true;
    this.routes.restore().then(
      () => {
        this.isRestoring = false;
        this.dispatch();
      },
      (error: Error) => {
        this.isRestoring = false;
        for (let queue = this.nextQueue(); queue; queue = this.nextQueue()) queue.shift()?.fail(error);
      },
    );
  }
}
