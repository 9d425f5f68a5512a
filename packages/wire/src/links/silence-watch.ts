import { markInternal } from '@taskvisor/base';

const CHECKS_PER_SPAN = 6;

/**
 * Pings, and notices when nothing arrives for a span of time. It counts its own checks and reads no clock: a stall
 * of this process, however long, is one check, and what waited meanwhile is read before the next.
 */
export class SilenceWatch {
  readonly #timer: NodeJS.Timeout;
  #quietChecks = 0;

  constructor(silenceMs: number, actions: { ping(): void; silent(): void }) {
    const check = (): void => {
      // The first check after an arrival covers only part of an interval, and so does not count.
      if (this.#quietChecks++ < CHECKS_PER_SPAN) actions.ping();
      else setImmediate(() => this.#quietChecks > CHECKS_PER_SPAN && actions.silent());
    };
    // Node runs a timer at once if its delay does not fit 31 bits.
    this.#timer = setInterval(check, Math.min(Math.ceil(silenceMs / CHECKS_PER_SPAN), 2 ** 31 - 1)).unref();
    markInternal(this.#timer);
  }

  heard(): void {
    this.#quietChecks = 0;
  }

  stop(): void {
    clearInterval(this.#timer);
  }
}
