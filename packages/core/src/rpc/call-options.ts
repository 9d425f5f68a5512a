import { DURATION, FUNCTION, STRINGS } from '@taskvisor/base';

/** The options that `cluster.start` and `dial` share. */
export interface CallOptions<Method extends string = string> {
  /** Methods that are safe to run twice. A call to one is sent again if its replica or connection is lost. */
  idempotent?: readonly Method[];
  /** Wraps each call, at the caller. */
  around?: Around;
  /**
   * Milliseconds that a call may take, or a stream for each value. Then the method's `callSignal()` aborts. The method
   * is not interrupted, but a replica whose thread stays blocked is replaced.
   */
  timeout?: number;
}

/** Wraps a call. `next` makes it, and gives its value, which for a generator is the stream. Throw to refuse. */
export type Around = (call: ServiceCall, next: () => Promise<unknown>) => unknown;

/** A call, as `around` sees it. */
export interface ServiceCall {
  readonly service: string;
  readonly method: string;
  /** A copy, which may be changed before `next`. */
  args: unknown[];
}

export const CALL_RULES = { idempotent: STRINGS, around: FUNCTION, timeout: DURATION };
