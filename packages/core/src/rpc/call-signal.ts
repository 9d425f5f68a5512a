import { VisorError } from '@taskvisor/base';

// The call whose synchronous part is running. A thread runs only one at a time.
let starting: HostedCall | undefined;

/**
 * Gives a signal that aborts when the caller stops waiting for this call: by a timeout, a `break`, a hang-up or its
 * death. Call it at the start of a service's method or generator, before the first `await` or `yield`.
 */
export function callSignal(): AbortSignal {
  if (starting) return starting.signal;
  throw new VisorError(
    'NOT_IN_A_CALL',
    'callSignal() works only at the start of a method that was called through the proxy of a service. Call it ' +
      'before the first "await" or "yield", and keep the signal: const signal = callSignal();',
  );
}

/** One call at its host. Its signal is made on demand, because most methods never ask and one costs microseconds. */
export class HostedCall {
  private controller: AbortController | undefined;
  private whyLeft: string | undefined;

  get hasCallerLeft(): boolean {
    return this.whyLeft !== undefined;
  }

  get signal(): AbortSignal {
    if (this.controller === undefined) {
      this.controller = new AbortController();
      this.abortIfLeft();
    }
    return this.controller.signal;
  }

  /** Lets the synchronous part of `work` use `callSignal`. `AsyncLocalStorage` would slow every promise of the host. */
  enter<T>(work: () => T): T {
    const outer = starting;
    starting = this;
    try {
      return work();
    } finally {
      starting = outer;
    }
  }

  callerLeft(why: string): void {
    this.whyLeft ??= why;
    this.abortIfLeft();
  }

  private abortIfLeft(): void {
    if (this.controller === undefined || this.whyLeft === undefined) return;
    // Named as Node names its own, so that the usual check for an abort holds.
    this.controller.abort(Object.assign(new VisorError('ABORTED', this.whyLeft), { name: 'AbortError' }));
  }
}
