import type { Phase, Sample } from './sample.js';

type Times = Pick<Sample, `${Phase}Ms` | 'totalMs' | 'ttfbMs'>;

export const NO_TIMES: Readonly<Times> = {
  redirectMs: null,
  dnsMs: null,
  connectMs: null,
  tlsMs: null,
  waitMs: null,
  downloadMs: null,
  totalMs: null,
  ttfbMs: null,
};

/** Cuts monotonic time into phases. Each starts at the instant when the last one ended, so they add up. */
export class Stopwatch {
  readonly #startMs = performance.now();
  #times = { ...NO_TIMES };
  #markUs = 0;

  /** Ends a phase, now or at an earlier reading of `performance.now()`. */
  lap(phase: Phase, atMs = performance.now()): void {
    const markUs = this.#sinceStartUs(atMs);
    this.#times[`${phase}Ms`] = (markUs - this.#markUs) / 1000;
    if (phase === 'wait') this.#times.ttfbMs = markUs / 1000;
    this.#markUs = markUs;
  }

  /** Counts all the time so far as redirects. */
  redirect(): void {
    this.#times = { ...NO_TIMES };
    this.#markUs = 0;
    this.lap('redirect');
  }

  stop(): Times {
    const endUs = this.#times.downloadMs === null ? this.#sinceStartUs(performance.now()) : this.#markUs;
    return { ...this.#times, totalMs: endUs / 1000 };
  }

  #sinceStartUs(atMs: number): number {
    return Math.round((atMs - this.#startMs) * 1000);
  }
}
