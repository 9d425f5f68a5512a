import type { JobRecord } from '@taskvisor/control';
import { MAX_SAMPLES, type Sample } from './snapshot.js';

type Count = Pick<JobRecord, 'done' | 'failed'>;

// Masters report out of step with our readings, so a rate between just two of them would jump about.
const WINDOW_READINGS = 5;
const MAX_PAUSE_MS = 10_000;

/** Turns readings of the jobs' counts into rates and their history. The caller owns time. */
export class Throughput {
  /** Items that have ended since the first reading. */
  readonly total: Count = { done: 0, failed: 0 };
  private readonly samples: Sample[] = [];
  private window: { timeMs: number; total: Count; jobs: Map<string, Count> }[] = [];

  record(timeMs: number, records: (Count & { id: string })[]): void {
    const last = this.window.at(-1);
    const jobs = new Map<string, Count>();
    for (const job of records) {
      const before = last === undefined ? job : (last.jobs.get(job.id) ?? { done: 0, failed: 0 });
      // An older "visor kill" stores a record of its own, which can be a step back.
      const now = { done: Math.max(job.done, before.done), failed: Math.max(job.failed, before.failed) };
      this.total.done += now.done - before.done;
      this.total.failed += now.failed - before.failed;
      jobs.set(job.id, now);
    }
    if (last !== undefined && (timeMs <= last.timeMs || timeMs - last.timeMs > MAX_PAUSE_MS)) this.window = [];
    this.window = [...this.window, { timeMs, total: { ...this.total }, jobs }].slice(-WINDOW_READINGS);
    const [first] = this.window;
    const rate = (field: keyof Count): number | null =>
      first && first.timeMs < timeMs
        ? (1000 * (this.total[field] - first.total[field])) / (timeMs - first.timeMs)
        : null;
    const number = (this.samples.at(-1)?.number ?? 0) + 1;
    this.samples.push({ number, timeMs, done: rate('done'), failed: rate('failed') });
    if (this.samples.length > MAX_SAMPLES) this.samples.shift();
  }

  perSecond(job: string): number {
    const [first, last] = [this.window[0], this.window.at(-1)];
    if (first === undefined || last === undefined || first === last) return 0;
    const done = (last.jobs.get(job)?.done ?? 0) - (first.jobs.get(job)?.done ?? 0);
    return (1000 * done) / (last.timeMs - first.timeMs);
  }

  samplesAfter(number: number): Sample[] {
    return this.samples.filter((sample) => sample.number > number);
  }
}
