import type { VisorError } from '@taskvisor/base';

const MAX_CALLS = 64;

/** Keeps a burst of calls from timing out in the server's queue. They start in the order made. */
export class CallLimit {
  private running = 0;
  private readonly waiting = new Set<{ weight: number; resolve(): void; reject(error: unknown): void }>();

  /** The weights of the calls under way add up to `max` at most, unless there is only one. */
  constructor(private readonly max = MAX_CALLS) {}

  async run<T>(call: () => Promise<T>, weight = 1): Promise<T> {
    if (this.waiting.size === 0 && this.fits(weight)) this.running += weight;
    else await new Promise<void>((resolve, reject) => this.waiting.add({ weight, resolve, reject }));
    try {
      return await call();
    } catch (error) {
      // They would only wait out the same timeout, a few at a time.
      if ((error as VisorError).code === 'CLUSTER_UNREACHABLE') {
        for (const { reject } of this.waiting) reject(error);
        this.waiting.clear();
      }
      throw error;
    } finally {
      this.running -= weight;
      for (const next of this.waiting) {
        if (!this.fits(next.weight)) break;
        this.waiting.delete(next);
        this.running += next.weight;
        next.resolve();
      }
    }
  }

  private fits(weight: number): boolean {
    return this.running === 0 || this.running + weight <= this.max;
  }
}
