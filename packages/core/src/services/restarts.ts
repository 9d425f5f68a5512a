const FIRST_BACKOFF_MS = 50;
const MAX_BACKOFF_AFTER_LOSS_MS = 5000;
const MAX_BACKOFF_AFTER_FAILURE_MS = 30_000;
// A replica that served for this long was not in a loop of crashes.
const STEADY_MS = 5000;

/** The pace at which one replica is started again, from what became of the ones before it. */
export class Restarts {
  /** Starts that have failed since it last served. */
  failures = 0;
  private readonly failuresByNode = new Map<string, number>();
  private backoffMs = FIRST_BACKOFF_MS;
  private lastStartMs = 0;
  private longestFailureMs = 0;

  failuresOn(node: string): number {
    return this.failuresByNode.get(node) ?? 0;
  }

  /** How long the next start may take. It doubles after each that ran out of time, so a slow one gets through. */
  startLimitMs(silenceMs: number): number {
    return Math.max(4 * silenceMs, 10 * this.lastStartMs, 2 * this.longestFailureMs);
  }

  started(tookMs: number): void {
    this.failures = 0;
    this.failuresByNode.clear();
    this.lastStartMs = tookMs;
    this.longestFailureMs = 0;
  }

  /** It never served. Returns the backoff before the next start. */
  failed(node: string, tookMs: number): number {
    this.failures++;
    this.failuresByNode.set(node, this.failuresOn(node) + 1);
    this.longestFailureMs = Math.max(this.longestFailureMs, tookMs);
    return this.nextBackoff(MAX_BACKOFF_AFTER_FAILURE_MS);
  }

  /** It had served. Returns the backoff before the next start. */
  lost(servedMs: number): number {
    if (servedMs >= STEADY_MS) this.backoffMs = FIRST_BACKOFF_MS;
    return this.nextBackoff(MAX_BACKOFF_AFTER_LOSS_MS);
  }

  private nextBackoff(maxMs: number): number {
    const backoffMs = Math.min(this.backoffMs, maxMs);
    this.backoffMs = 2 * backoffMs;
    return backoffMs;
  }
}
