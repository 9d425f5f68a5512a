import { isUnreachable } from './messages.js';

const MAX_CALLS = 64;

/** Keeps a burst of calls from timing out in the server's queue. */
export class CallLimit {
  private running = 0;
  private readonly waiting = new Set<{ resolve(): void; reject(error: unknown): void }>();

  async run<T>(call: () => Promise<T>): Promise<T> {
    if (this.running < MAX_CALLS) this.running++;
    else await new Promise<void>((resolve, reject) => this.waiting.add({ resolve, reject }));
    try {
      return await call();
    } catch (error) {
      // They would only wait out the same timeout, a few at a time.
      if (isUnreachable(error)) {
        for (const { reject } of this.waiting) reject(error);
        this.waiting.clear();
      }
      throw error;
    } finally {
      const [next] = this.waiting;
      if (next) this.waiting.delete(next);
      else this.running--;
      next?.resolve();
    }
  }
}
